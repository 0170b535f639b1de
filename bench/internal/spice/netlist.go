// Package spice simulates the linear part of a port and its loop with
// ngspice's transient analysis.
package spice

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// Tone is a sine, on the scale of tipring's samples.
type Tone struct{ Hz, Peak float64 }

// Circuit is an end with one plain section of cable, and tones into pcm and line.
// It has no converters: the decoder's tones come without images, noise or
// G.711, and the encoder is a node.
type Circuit struct {
	End       channel.End
	PCM, Line []Tone
}

// Setting trades ngspice's accuracy for its speed.
type Setting struct {
	Cells  int // T sections in the cable
	StepUs float64
}

// droopEqualiser follows the decoder's hold.
var droopEqualiser = dsp.Roots{PolesHz: []complex128{-1561 + 5586i, -1561 - 5586i}}

func hold(hz float64) float64 {
	x := math.Pi * hz / channel.FrameRateHz
	return math.Sin(x) / x
}

type netlist struct{ strings.Builder }

func (n *netlist) line(format string, args ...any) { fmt.Fprintf(n, format+"\n", args...) }

// netlist saves the nodes port and encoder.
func (c Circuit) netlist(s Setting, seconds float64) (string, error) {
	var exported strings.Builder
	port := c.End.Port
	pcm, pcmErr := channel.Input(c.End, channel.PCM)
	in, inErr := channel.Input(c.End, channel.Line)
	out, outErr := channel.Output(c.End, channel.TipRing)
	if err := cmp.Or(pcmErr, inErr, outErr, port.Hybrid.WriteSPICE(&exported, c.End.Loop, "")); err != nil {
		return "", err
	}
	var n netlist
	impedances, _, _ := strings.Cut(exported.String(), ".subckt loop")
	n.WriteString(impedances)

	n.tones("decoder", c.PCM, func(hz float64) float64 { return hold(hz) / hold(channel.ReferenceHz) })
	n.filter("output", "decoder 0", append([]dsp.Roots{droopEqualiser}, port.Output.Filters...))
	n.line("Eemf emf 0 output 0 %g", 2*out.OutPeak/pcm.InPeak)
	n.line("Xzt emf port zt\nXmodel emf expected zt\nXzb expected 0 zb")
	n.line("Xend %s talker termination", n.cable(c.End.Loop.Sections[0], s.Cells))
	n.tones("talker", c.Line, func(float64) float64 { return 2 })
	n.filter("input", "port expected", port.Input.Filters)
	n.line("Eencoder encoder 0 input 0 %g", pcm.OutPeak/in.InPeak)

	// The tolerances are so wide that the step never shrinks.
	n.line(".options acct noinit method=trap reltol=1 abstol=1 vntol=1 chgtol=1 trtol=1000")
	n.line(".save v(port) v(encoder)\n.tran %[1]gu %[2]g 0 %[1]gu uic\n.end", s.StepUs, seconds)
	return n.String(), nil
}

// tones drives a node with sines, as currents into 1 Ω.
func (n *netlist) tones(node string, tones []Tone, gain func(hz float64) float64) {
	n.line("R%s %[1]s_sum 0 1\nE%[1]s %[1]s 0 %[1]s_sum 0 1", node)
	for i, t := range tones {
		n.line("I%s%d 0 %[1]s_sum sin(0 %[3]g %[4]g)", node, i, t.Peak*gain(t.Hz), t.Hz)
	}
}

// cable returns the node at the far end.
func (n *netlist) cable(s hybrid.Section, cells int) string {
	c, km, node := s.Cable, s.LengthKm/float64(cells), "port"
	for i := range cells + 1 {
		series := km
		if i == 0 || i == cells {
			series /= 2
		}
		n.line("Rs%d %s m%[1]d %[3]g\nLs%[1]d m%[1]d c%[1]d %[4]gm", i, node, c.OhmsPerKm*series, c.MillihenriesPerKm*series)
		if node = fmt.Sprint("c", i); i < cells {
			n.line("C%s %[1]s 0 %gn\nR%[1]s %[1]s 0 %[3]g", node, c.NanofaradsPerKm*km, 1e6/(c.MicrosiemensPerKm*km))
		}
	}
	return node
}

// filter drives a node from a pair of others, with unit gain at the reference
// frequency. It sums partial fractions, which takes one capacitor for each pole.
func (n *netlist) filter(node, input string, cascade []dsp.Roots) {
	var r dsp.Roots
	for _, part := range cascade {
		r.ZerosHz, r.PolesHz = append(r.ZerosHz, part.ZerosHz...), append(r.PolesHz, part.PolesHz...)
	}
	gain := 1 / cmplx.Abs(r.At(channel.ReferenceHz))
	n.line("R%s %[1]s 0 1", node)
	// inject adds a current into a node, in proportion to a voltage.
	inject := func(to, from string, siemens float64) { n.line("G%d 0 %s %s %.12g", n.Len(), to, from, siemens) }
	if len(r.ZerosHz) == len(r.PolesHz) {
		inject(node, input, gain)
	}
	for i, pole := range r.PolesHz {
		residue := complex(gain, 0)
		for k, other := range r.PolesHz {
			if k < len(r.ZerosHz) {
				residue *= pole - r.ZerosHz[k]
			}
			if k != i {
				residue /= pole - other
			}
		}
		// The state is the input over s/2π − pole.
		state := func(part string) string {
			name := fmt.Sprint(node, i, part)
			n.line("C%s %[1]s 0 %.12g\nR%[1]s %[1]s 0 %.12[3]g", name, 1/(2*math.Pi), -1/real(pole))
			return name
		}
		switch {
		case math.Abs(imag(pole)) < 1e-6:
			re := state("re")
			inject(re, input, 1)
			inject(node, re+" 0", real(residue))
		case imag(pole) > 0: // and its conjugate
			re, im := state("re"), state("im")
			inject(re, input, 1)
			inject(re, im+" 0", -imag(pole))
			inject(im, re+" 0", imag(pole))
			inject(node, re+" 0", 2*real(residue))
			inject(node, im+" 0", -2*imag(residue))
		}
	}
}
