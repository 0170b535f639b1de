// Package ngspice has the program of that name find a port's operating point,
// and its small-signal parameters there.
package ngspice

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// Load is what lies across the pair to direct current.
type Load struct{ Ohms, Volts float64 }

// The frequencies that ngspice solves for.
const (
	lowestHz, highestHz = 0.01, 1e8
	perDecade           = 240
	points              = 10*perDecade + 1
)

const patience = time.Minute

// Analyse runs ngspice once. The warnings are of what it has ignored.
func Analyse(p *flat.Port, load Load) (_ *Table, warnings []string, err error) {
	needy := p.Elements[slices.IndexFunc(p.Elements, func(e *flat.Element) bool { return !e.Linear() })]
	program, err := exec.LookPath("ngspice")
	if err != nil {
		return nil, nil, needy.Errorf("%s: needs ngspice to find its operating point; install that (on Debian, apt install ngspice), or draw the part's small-signal equivalent", needy.Name)
	}
	dir, err := os.MkdirTemp("", "tipring-ngspice-")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(dir)
	circuit, models := p.SPICE()
	nodes := probed(p)
	if err := os.WriteFile(filepath.Join(dir, "port.cir"), []byte(bench(p, circuit, load, nodes)), 0o600); err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, "--no-spiceinit", "--batch", "port.cir")
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), "LC_ALL=C", "OMP_NUM_THREADS=1"), time.Second
	output, _ := cmd.CombinedOutput() // the files tell whether it worked
	said := remarks{string(output), p, models}
	var volts [inputs]map[int][]complex128
	for input := range volts {
		if volts[input], err = readRaw(filepath.Join(dir, fmt.Sprint(input, ".raw")), nodes); ctx.Err() != nil {
			return nil, nil, needy.Errorf("ngspice found no operating point in %v; use simpler models", patience)
		} else if err != nil {
			return nil, nil, said.failure(needy)
		}
	}
	table := newTable(p, volts)
	warnings = said.ignored()
	if !table.fit().usable {
		warnings = append(warnings, needy.File+": its response is too intricate to tell whether it oscillates; check that with a transient analysis")
	}
	return table, warnings, nil
}

// inputs counts those of [hybrid.Gains].
const inputs = 3

// probed returns the nodes whose voltages are wanted, without earth.
func probed(p *flat.Port) []int {
	nodes := []int{0, p.Tip, p.Ring, p.Encoder[0], p.Encoder[1]}
	for _, a := range p.Amplifiers {
		nodes = append(nodes, a.Output[:]...)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)[1:]
}

// bench puts the circuit on its load for the operating point, and in the bridge for small signals.
func bench(p *flat.Port, circuit string, load Load, nodes []int) string {
	var b strings.Builder
	tip, ring := flat.NodeName(p.Tip), flat.NodeName(p.Ring)
	fmt.Fprintf(&b, "port\n%s.options rshunt=1e12 reltol=1e-5\n", circuit)
	fmt.Fprintf(&b, "rload %s load %g ac=1e15\nvload load %s %g\n", tip, load.Ohms, ring, load.Volts)
	var drives [inputs][]string
	source := func(input int, name, from, to string, steady, signal float64) {
		if from != to {
			fmt.Fprintf(&b, "%s %s %s dc %g ac 0\n", name, from, to, steady)
			drives[input] = append(drives[input], fmt.Sprintf("alter @%s[acmag]=%g\n", name, signal))
		}
	}
	swing := p.DecoderSwing()
	source(0, "vplus", flat.NodeName(p.Decoder[0]), "0", p.BiasVolts[0], swing)
	source(0, "vminus", "0", flat.NodeName(p.Decoder[1]), -p.BiasVolts[1], swing)
	source(1, "ipair", ring, tip, 0, 1)
	for i, wire := range []string{tip, ring} {
		if source(2, fmt.Sprint("iwire", i), "0", wire, 0, 0.5); wire != "0" {
			fmt.Fprintf(&b, "rbridge%d %s 0 1e12 ac=%d\n", i, wire, hybrid.BridgeOhms)
		}
	}
	var vectors strings.Builder
	for _, node := range nodes {
		fmt.Fprintf(&vectors, " v(%s)", flat.NodeName(node))
	}
	fmt.Fprintf(&b, ".control\nset filetype=binary\nsave%s\n", &vectors)
	for input, on := range drives {
		fmt.Fprintf(&b, "%sac dec %d %g %g\nwrite %d.raw%s\ndestroy all\n", strings.Join(on, ""), perDecade, lowestHz, highestHz*1.001, input, &vectors)
		for _, line := range on {
			fmt.Fprintf(&b, "%s=0\n", line[:strings.IndexByte(line, '=')])
		}
	}
	return b.String() + "quit\n.endc\n.end\n"
}

var errRaw = errors.New("not the file that was asked for")

// readRaw reads a binary raw file: at each frequency, that and then the nodes' voltages.
func readRaw(path string, nodes []int) (map[int][]complex128, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	_, data, _ := bytes.Cut(file, []byte("Binary:\n"))
	rows := make([]complex128, points*(1+len(nodes)))
	if n, err := binary.Decode(data, binary.NativeEndian, rows); err != nil || n != len(data) {
		return nil, errRaw
	}
	volts := map[int][]complex128{0: make([]complex128, points)}
	for row := range slices.Chunk(rows, 1+len(nodes)) {
		for i, node := range nodes {
			if volts[node] = append(volts[node], row[1+i]); cmplx.IsNaN(row[1+i]) || cmplx.IsInf(row[1+i]) {
				return nil, errRaw
			}
		}
	}
	return volts, nil
}
