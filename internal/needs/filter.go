package needs

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// Filter passes bytes through a program, whose Debian package has its name.
func Filter(tb testing.TB, in []byte, program, arguments string) []byte {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), Program(tb, program, program), strings.Fields(arguments)...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(in), &stderr
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %s: %v: %s", program, arguments, err, &stderr)
	}
	return out
}

// Sox passes mono samples through sox's effects, and converts their rate.
func Sox(tb testing.TB, samples []float32, fromHz, toHz int, effects string) []float32 {
	tb.Helper()
	const raw = "-t f32 -L -c 1 -r %d - "
	return Floats(Filter(tb, Bytes(samples), "sox", fmt.Sprintf("-R "+raw+raw+"%s rate -v %d", fromHz, toHz, effects, toHz)))
}

// Bytes returns samples as little-endian floats.
func Bytes(samples []float32) []byte {
	raw, _ := binary.Append(nil, binary.LittleEndian, samples) // floats have a fixed size
	return raw
}

// Floats undoes [Bytes].
func Floats(raw []byte) []float32 {
	samples := make([]float32, len(raw)/4)
	_, _ = binary.Decode(raw, binary.LittleEndian, samples) // they were made to fit
	return samples
}
