package bench

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// designRelease is the last in which tune measured every value on samples, and a part's change ran ngspice.
const designRelease = "a1c82c5"

// trialSeconds is what a sweep's trial costs, without what the sweep costs to start.
func trialSeconds(b *testing.B, program string, trials int, arguments ...string) float64 {
	sweep := func(trials int) float64 {
		return processorSeconds(b, program, slices.Concat([]string{"sweep", "--min-yield=0", "--jobs=1", "--trials", strconv.Itoa(trials)}, arguments)...)
	}
	return (sweep(trials+2) - sweep(2)) / float64(trials)
}

// BenchmarkDesign gives the processor time of a designer's steps, beside the sweep trials of [designRelease].
func BenchmarkDesign(b *testing.B) {
	released, now := build(b, designRelease), build(b, "")
	card := []string{"../scenarios/builtin/sketch.cir", "--only=q552.return-loss,q552.loss,q552.frequency-response,q552.tbrl,q552.stability"}
	tolerances := []string{"--vary=port.part.R*=1%", "--vary=port.part.C*=5%"}
	tune := slices.Concat([]string{"tune", "--free=port.part.Rs*,port.part.Cs,port.part.Rb*,port.part.Cb*,port.part.Rd2,port.part.Rh2"}, card)
	inTrials := func(name string, more ...string) {
		b.Run(name, func(b *testing.B) {
			var ours, trial float64
			for b.Loop() {
				ours += processorSeconds(b, now, slices.Concat(tune, more)...)
				trial += trialSeconds(b, released, 100, slices.Concat(card, tolerances)...)
			}
			b.ReportMetric(ours/trial, "released-trials")
		})
	}
	inTrials("tune", "--series=E24")
	inTrials("tune-for-yield", append(tolerances, "--series=E96")...)
	b.Run("trial-with-six-op-amps", func(b *testing.B) {
		needs.Program(b, "ngspice", "ngspice")
		sweep := []string{withMacromodels(b, "electronic"), card[1], "--vary=port.part.R?1=1%"}
		var ours, theirs float64
		for b.Loop() {
			ours, theirs = ours+trialSeconds(b, now, 40, sweep...), theirs+trialSeconds(b, released, 8, sweep...)
		}
		b.ReportMetric(1000*ours/float64(b.N), "ms/trial")
		b.ReportMetric(theirs/ours, "x-released")
	})
}

// BenchmarkLargeSignalsCost gives the processor time of commands over that of [designRelease], in which nothing could clip.
func BenchmarkLargeSignalsCost(b *testing.B) {
	released, now := build(b, designRelease), build(b, "")
	beside := func(name string, arguments func(b *testing.B) []string) {
		b.Run(name, func(b *testing.B) {
			ours, theirs, command := math.Inf(1), math.Inf(1), append(arguments(b), "--set=port.nominal_impedance=600")
			for b.Loop() {
				ours, theirs = min(ours, processorSeconds(b, now, command...)), min(theirs, processorSeconds(b, released, command...))
			}
			b.ReportMetric(1e9*ours, "ns/op")
			b.ReportMetric(ours/theirs, "of-released")
		})
	}
	beside("linear-suite", func(*testing.B) []string { return []string{"test", "../scenarios/builtin/transformer.cir"} })
	beside("two-op-amps-suite", func(b *testing.B) []string {
		needs.Program(b, "ngspice", "ngspice")
		return []string{"test", withMacromodels(b, "transformer")}
	})
	beside("quiet-stream", func(b *testing.B) []string {
		needs.Program(b, "ngspice", "ngspice") // for the release
		return []string{"run", railsCard, "--in=pcm=tone:1021:-16", "--in=line=tone:601:-16", "--seconds=3000", "--out=pcm=" + filepath.Join(b.TempDir(), "quiet.al")}
	})
}

// boyle is an op-amp of 100 dB and 3 MHz in the form of most vendors' models (Boyle and others, 1974).
const boyle = `.subckt vendor inp inn vp vn out
Q1 c1 inn e1 input
Q2 c2 inp e2 input
.model input NPN(Is=1f Bf=500)
Rc1 vp c1 5.3k
Rc2 vp c2 5.3k
C1 c1 c2 2p
Re1 e1 tail 2.7k
Re2 e2 tail 2.7k
Iee tail vn 20u
Ree tail 0 10Meg
Ga a 0 c1 c2 188u
R2 a 0 100k
C2 a b 10p
Gb b 0 a 0 140
Ro2 b 0 40
Ro1 b out 35
Dp out hp clamp
Vp vp hp 2
Dn hn out clamp
Vn hn vn 2
.model clamp D(Is=1f)
Rq vp vn 20k
.ends
`

// withMacromodels saves a built-in card with a macromodel for each of its op-amps. TIPRING_OP_AMP
// may give a vendor's own, as FILE:NAME, with the pins +, -, V+, V- and output.
func withMacromodels(b *testing.B, builtin string) (path string) {
	card, _, err := load(b, builtin).Netlist()
	if err != nil {
		b.Fatal(err)
	}
	file, name, given := strings.Cut(os.Getenv("TIPRING_OP_AMP"), ":")
	model := boyle
	if given {
		model = fmt.Sprintf(".include %q\n", file)
	}
	card = regexp.MustCompile(`(?s)\.subckt opamp.*?\.ends\n`).ReplaceAllLiteralString(card, model+"Vpos vpos 0 12\nVneg vneg 0 -12\n")
	card = regexp.MustCompile(`(?m)^(X\w+ \w+ \w+) (\w+) opamp.*$`).ReplaceAllString(card, "$1 vpos vneg $2 "+cmp.Or(name, "vendor"))
	path = filepath.Join(b.TempDir(), "macromodels.cir")
	if err := os.WriteFile(path, []byte(card), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}
