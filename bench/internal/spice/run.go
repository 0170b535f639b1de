package spice

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// Transient is the result of a run.
type Transient struct {
	Seconds, Port, Encoder []float64 // at each step

	// AnalysisSeconds is ngspice's own account of its time, without start-up and parsing.
	AnalysisSeconds float64
}

var analysisTime = regexp.MustCompile(`Transient analysis time\s*=\s*(\S+)`)

// Run simulates the circuit from rest.
func (c Circuit) Run(tb testing.TB, s Setting, seconds float64) Transient {
	tb.Helper()
	text, err := c.netlist(s, seconds)
	if err != nil {
		tb.Fatal(err)
	}
	return Run(tb, text)
}

// Run simulates a netlist that has the option acct, and saves two voltages: the port's, then the encoder's.
func Run(tb testing.TB, text string) (t Transient) {
	tb.Helper()
	dir := tb.TempDir()
	circuit, raw := filepath.Join(dir, "port.cir"), filepath.Join(dir, "port.raw")
	if err := os.WriteFile(circuit, []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
	log, err := exec.CommandContext(tb.Context(), needs.Program(tb, "ngspice", "ngspice"), "-n", "-b", "-r", raw, circuit).CombinedOutput()
	match := analysisTime.FindSubmatch(log)
	if err != nil || match == nil {
		tb.Fatalf("ngspice: %v\n%s", err, log)
	}
	if t.AnalysisSeconds, err = strconv.ParseFloat(string(match[1]), 64); err != nil {
		tb.Fatal(err)
	}
	data, err := os.ReadFile(raw)
	if err != nil {
		tb.Fatal(err)
	}
	_, data, _ = bytes.Cut(data, []byte("Binary:\n"))
	columns := []*[]float64{&t.Seconds, &t.Port, &t.Encoder}
	for i := range len(data) / 8 {
		column := columns[i%len(columns)]
		*column = append(*column, math.Float64frombits(binary.NativeEndian.Uint64(data[8*i:])))
	}
	return t
}
