// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// @title Cairo values, read from their felts
/// @notice Read a struct, a tuple or a `[T; N]` member by member, and call `finish` last. Each function reverts unless
/// the felts are the one encoding of a value of its type.
/// @dev With `using Felts for Felts.Cursor`: `Felts.Cursor memory c = Felts.cursor(output); x = c.readU32(); c.finish();`
/// Read once in a statement: Solidity does not fix the order in which the parts of an expression are evaluated.
library Felts {
    struct Cursor {
        uint256[] felts;
        uint256 position;
    }

    uint256 internal constant PRIME = 2 ** 251 + 17 * 2 ** 192 + 1;
    uint256 private constant WORD_BYTES = 31;

    error FeltsEnded(uint256 length);
    error FeltOutOfRange(uint256 position, uint256 felt);
    error FeltsLeftOver(uint256 position, uint256 length);

    function cursor(uint256[] memory felts) internal pure returns (Cursor memory) {
        return Cursor(felts, 0);
    }

    /// @notice Reverts unless every felt has been read.
    function finish(Cursor memory self) internal pure {
        if (self.position != self.felts.length) revert FeltsLeftOver(self.position, self.felts.length);
    }

    function readFelt(Cursor memory self) internal pure returns (uint256) {
        return _below(self, PRIME);
    }

    function readBool(Cursor memory self) internal pure returns (bool) {
        return _below(self, 2) == 1;
    }

    function readU8(Cursor memory self) internal pure returns (uint8) {
        return uint8(_below(self, 2 ** 8));
    }

    function readU16(Cursor memory self) internal pure returns (uint16) {
        return uint16(_below(self, 2 ** 16));
    }

    /// @notice Also a usize.
    function readU32(Cursor memory self) internal pure returns (uint32) {
        return uint32(_below(self, 2 ** 32));
    }

    function readU64(Cursor memory self) internal pure returns (uint64) {
        return uint64(_below(self, 2 ** 64));
    }

    function readU128(Cursor memory self) internal pure returns (uint128) {
        return uint128(_below(self, 2 ** 128));
    }

    function readU256(Cursor memory self) internal pure returns (uint256) {
        uint256 low = readU128(self);
        return (uint256(readU128(self)) << 128) | low;
    }

    function readI8(Cursor memory self) internal pure returns (int8) {
        return int8(_signed(self, 2 ** 7));
    }

    function readI16(Cursor memory self) internal pure returns (int16) {
        return int16(_signed(self, 2 ** 15));
    }

    function readI32(Cursor memory self) internal pure returns (int32) {
        return int32(_signed(self, 2 ** 31));
    }

    function readI64(Cursor memory self) internal pure returns (int64) {
        return int64(_signed(self, 2 ** 63));
    }

    function readI128(Cursor memory self) internal pure returns (int128) {
        return int128(_signed(self, 2 ** 127));
    }

    function readEthAddress(Cursor memory self) internal pure returns (address) {
        return address(uint160(_below(self, 2 ** 160)));
    }

    /// @notice A ContractAddress, a ClassHash or a StorageAddress.
    function readStarknetAddress(Cursor memory self) internal pure returns (uint256) {
        return _below(self, 2 ** 251);
    }

    function readBytes31(Cursor memory self) internal pure returns (bytes31) {
        return bytes31(uint248(_below(self, 2 ** 248)));
    }

    /// @notice Its bytes, from the first that is not zero. Cairo does not hold them to UTF-8.
    function readShortString(Cursor memory self) internal pure returns (bytes memory text) {
        uint256 word = _below(self, 2 ** 248);
        uint256 length = 0;
        while (word >> (8 * length) != 0) ++length;
        text = new bytes(length);
        _write(text, 0, word, length);
    }

    /// @notice Its bytes. Cairo does not hold them to UTF-8.
    function readByteArray(Cursor memory self) internal pure returns (bytes memory text) {
        uint256 words = readLength(self);
        uint256 start = self.position;
        for (uint256 i = 0; i < words; ++i) _below(self, 2 ** 248);
        uint256 pending = _below(self, 2 ** 248);
        uint256 length = _below(self, WORD_BYTES);
        if (pending >> (8 * length) != 0) revert FeltOutOfRange(start + words, pending);
        text = new bytes(words * WORD_BYTES + length);
        for (uint256 i = 0; i < words; ++i) _write(text, i * WORD_BYTES, self.felts[start + i], WORD_BYTES);
        _write(text, words * WORD_BYTES, pending, length);
    }

    /// @notice The length of an Array or a Span, whose items follow. It is at most the count of felts that are left,
    /// so it is safe to allocate by. For items that take no felt, such as `()`, use `readU32`.
    function readLength(Cursor memory self) internal pure returns (uint256) {
        return _below(self, self.felts.length - self.position);
    }

    /// @notice The index of an enum's variant, of `count`, whose payload follows. In a Result, Ok is 0 and Err is 1.
    function readVariant(Cursor memory self, uint256 count) internal pure returns (uint256) {
        return _below(self, count);
    }

    /// @notice Whether an Option is Some. If so, its value follows.
    function readIsSome(Cursor memory self) internal pure returns (bool) {
        return _below(self, 2) == 0;
    }

    function _below(Cursor memory self, uint256 bound) private pure returns (uint256 felt) {
        uint256 position = self.position;
        if (position >= self.felts.length) revert FeltsEnded(self.felts.length);
        felt = self.felts[position];
        if (felt >= bound) revert FeltOutOfRange(position, felt);
        self.position = position + 1;
    }

    /// @dev From `-half` to `half - 1`. The felt of `-x` is `PRIME - x`.
    function _signed(Cursor memory self, uint256 half) private pure returns (int256) {
        uint256 felt = readFelt(self);
        if (felt < half) return int256(felt);
        if (PRIME - felt > half) revert FeltOutOfRange(self.position - 1, felt);
        return -int256(PRIME - felt);
    }

    /// @dev Puts the `length` bytes of `word` at `offset`. They must fit in `text`, and `word` must have no more.
    function _write(bytes memory text, uint256 offset, uint256 word, uint256 length) private pure {
        // The 32 bytes that end where these do start no earlier than the length of `text`, and only gain these bits.
        // solhint-disable no-inline-assembly
        /// @solidity memory-safe-assembly
        assembly {
            let slot := add(text, add(offset, length))
            mstore(slot, or(mload(slot), word))
        }
        // solhint-enable no-inline-assembly
    }
}
