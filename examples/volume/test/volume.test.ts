import { expect } from "chai";
import { ethers, lemma, network } from "hardhat";
import { openMarket } from "../market";

const program = "volume";
const USD = 10n ** 8n;

describe(program, () => {
  it("sets the fee from the last epoch's volume, and from nothing else", async () => {
    const market = await openMarket();
    const { args } = market;
    const { id, addresses } = await lemma.deploy({ program, args });
    const tier = await ethers.deployContract("FeeTier", [addresses[network.name], id]);
    const refuses = (volume: bigint): PromiseLike<void> =>
      expect(tier.update(volume)).to.be.revertedWithCustomError(tier, "VolumeNotProven");
    const save = async (input: object): Promise<bigint> => {
      const { receipt, outputs } = await lemma.prove({ program, args, input });
      await lemma.submit({ receipts: [receipt] });
      return BigInt(outputs.value[0]);
    };

    const { from, to } = await market.trade([300, -200.5], 2000);
    const volume = 1_001_000n * USD;
    await refuses(volume);
    // True of its own blocks, which leave out the first swap.
    expect(await save({ from: from + 2, to })).to.equal(401_000n * USD);
    await refuses(401_000n * USD);

    expect(await save({ from, to })).to.equal(volume);
    await refuses(volume + 1n);
    await expect(tier.update(volume)).to.emit(tier, "FeeSet").withArgs(from, volume, 5);

    await market.trade([1], 2000);
    await refuses(volume);
  });
});
