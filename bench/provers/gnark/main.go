// gnark's Groth16 on BN254, for a constraint system and a witness in the iden3 formats.
//
//	gnark setup <source> <folder>   from circuit.r1cs and witness.wtns, writes gnark's own files
//	gnark prove <folder> <proof>
//	gnark verify <folder> <proof>
//
// setup and prove print the seconds that gnark's own call took, with everything in memory.
package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"time"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark/backend/groth16"
	"github.com/consensys/gnark/backend/witness"
	"github.com/consensys/gnark/logger"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func write(path string, encode func(io.Writer) (int64, error)) {
	file := must(os.Create(path))
	buffered := bufio.NewWriterSize(file, 1<<20)
	must(encode(buffered))
	check(buffered.Flush())
	check(file.Close())
}

func read(path string, decode func(io.Reader) (int64, error)) {
	file := must(os.Open(path))
	defer file.Close()
	must(decode(bufio.NewReaderSize(file, 1<<16)))
}

func readWitness(folder string) witness.Witness {
	values := must(witness.New(ecc.BN254.ScalarField()))
	read(filepath.Join(folder, "gnark.witness"), values.ReadFrom)
	return values
}

func setup(source, folder string) {
	system := readR1cs(filepath.Join(source, "circuit.r1cs"))
	start := time.Now()
	provingKey, verifyingKey, err := groth16.Setup(system)
	check(err)
	fmt.Println(time.Since(start).Seconds())

	values := make(chan any, system.GetNbPublicVariables()+system.GetNbSecretVariables())
	for _, value := range readWtns(filepath.Join(source, "witness.wtns")) {
		values <- value
	}
	close(values)
	full := must(witness.New(ecc.BN254.ScalarField()))
	check(full.Fill(system.GetNbPublicVariables()-1, system.GetNbSecretVariables(), values))

	write(filepath.Join(folder, "gnark.witness"), full.WriteTo)
	write(filepath.Join(folder, "gnark.system"), system.WriteTo)
	write(filepath.Join(folder, "gnark.vk"), verifyingKey.WriteTo)
	// A dump is a copy of the key's memory, with no decoding or checks: gnark's fastest way to load one.
	write(filepath.Join(folder, "gnark.pk"), func(to io.Writer) (int64, error) {
		return 0, provingKey.WriteDump(to)
	})
}

func prove(folder, proofPath string) {
	system, key := groth16.NewCS(ecc.BN254), groth16.NewProvingKey(ecc.BN254)
	// What is loaded stays in use, so collecting garbage meanwhile would only cost time.
	usual := debug.SetGCPercent(-1)
	var loading sync.WaitGroup
	loading.Go(func() { read(filepath.Join(folder, "gnark.system"), system.ReadFrom) })
	loading.Go(func() {
		read(filepath.Join(folder, "gnark.pk"), func(from io.Reader) (int64, error) { return 0, key.ReadDump(from) })
	})
	values := readWitness(folder)
	loading.Wait()
	debug.SetGCPercent(usual)

	start := time.Now()
	proof := must(groth16.Prove(system, key, values))
	fmt.Println(time.Since(start).Seconds())
	write(proofPath, proof.WriteTo)
}

func verify(folder, proofPath string) {
	key, proof := groth16.NewVerifyingKey(ecc.BN254), groth16.NewProof(ecc.BN254)
	read(filepath.Join(folder, "gnark.vk"), key.ReadFrom)
	read(proofPath, proof.ReadFrom)
	check(groth16.Verify(proof, key, must(readWitness(folder).Public())))
}

func main() {
	logger.Disable()
	switch args := os.Args[1:]; {
	case len(args) == 3 && args[0] == "setup":
		setup(args[1], args[2])
	case len(args) == 3 && args[0] == "prove":
		prove(args[1], args[2])
	case len(args) == 3 && args[0] == "verify":
		verify(args[1], args[2])
	default:
		fmt.Fprintln(os.Stderr, "Usage: gnark setup <source> <folder> | prove <folder> <proof> | verify <folder> <proof>")
		os.Exit(2)
	}
}
