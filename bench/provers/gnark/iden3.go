package main

import (
	"encoding/binary"
	"fmt"
	"os"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark/constraint"
	cs "github.com/consensys/gnark/constraint/bn254"
)

// A cursor over one section of a .r1cs or .wtns file. The benchmark wrote these, so a fault just panics.
type section []byte

func (s *section) take(length int) []byte {
	taken := (*s)[:length]
	*s = (*s)[length:]
	return taken
}

func (s *section) uint32() int { return int(binary.LittleEndian.Uint32(s.take(4))) }

func (s *section) element() fr.Element {
	return must(fr.LittleEndian.Element((*[fr.Bytes]byte)(s.take(fr.Bytes))))
}

// Both formats keep their header in section 1 and their data in section 2.
func readSections(path string) (header, data section) {
	file := section(must(os.ReadFile(path)))
	file.take(8)
	sections := map[int]section{}
	for count := file.uint32(); count > 0; count-- {
		id := file.uint32()
		sections[id] = file.take(int(binary.LittleEndian.Uint64(file.take(8))))
	}
	return sections[1], sections[2]
}

// Every wire becomes an input, so gnark has nothing to solve: like the other provers, it starts from a
// whole witness.
func readR1cs(path string) *cs.R1CS {
	header, rows := readSections(path)
	header.take(header.uint32())
	wireCount := header.uint32()
	publicCount := header.uint32() + header.uint32()
	header.take(12)
	rowCount := header.uint32()

	system := cs.NewR1CS(rowCount)
	system.AddPublicVariable("1")
	for wire := 1; wire < wireCount; wire++ {
		if wire <= publicCount {
			system.AddPublicVariable(fmt.Sprint(wire))
		} else {
			// Names serve only error messages, and would be loaded for every proof.
			system.AddSecretVariable("")
		}
	}
	readSum := func() constraint.LinearExpression {
		sum := make(constraint.LinearExpression, rows.uint32())
		for i := range sum {
			wire := rows.uint32()
			sum[i] = system.MakeTerm(system.FromInterface(rows.element()), wire)
		}
		return sum
	}
	blueprint := system.AddBlueprint(&constraint.BlueprintGenericR1C{})
	for range rowCount {
		system.AddR1C(constraint.R1C{L: readSum(), R: readSum(), O: readSum()}, blueprint)
	}
	return system
}

// The values of every wire but the constant.
func readWtns(path string) fr.Vector {
	_, data := readSections(path)
	data.take(fr.Bytes)
	values := make(fr.Vector, len(data)/fr.Bytes)
	for i := range values {
		values[i] = data.element()
	}
	return values
}
