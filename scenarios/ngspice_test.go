package scenarios

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g117"
)

// Each of these benches is 600 Ω to direct current, as the default dc_load_ohms
// is. The load matches no card, so that the echo is clear of the noise.
const (
	spiceLoad   = "Rbench tip bench 600\nCbench tip bench 330n\nVbench bench ring 0 ac %d\n"
	spiceBridge = "Rbench1 tip bench 300\nRbench2 ring bench 300\nCbench bench emf 1\nRbench3 bench 0 1e12\nVbench emf 0 0 ac 1\n"
)

var comparedHz = []float64{300, 600, 1000, 2000, 3400}

// figures are what a port does at one frequency. The gains are from the decoder's
// pin, or from half of the line's EMF, to the wires or the encoder's pin.
type figures struct {
	ohms, out, in, echo complex128
	lclDB               float64
}

func benchOhms(hz float64) complex128 { return 1 / complex(1.0/600, 2*math.Pi*hz*330e-9) }

// byNgspice hands ngspice the netlist as it was written, so that tipring's reader has no say.
func byNgspice(t *testing.T, netlist, decoder, encoder string) (all []figures) {
	t.Helper()
	analyse := func(decoderVolts int, bench string) (wires, pin []complex128) {
		deck := fmt.Sprintf("%sVcodec %s 0 ac %d\n%s.control\nset numdgt=10\n", strings.TrimSuffix(netlist, ".end\n"), decoder, decoderVolts, bench)
		for _, hz := range comparedHz {
			deck += fmt.Sprintf("ac lin 1 %g %[1]g\nprint v(tip,ring) v(%s)\n", hz, encoder)
		}
		out, err := exec.CommandContext(t.Context(), needs.Program(t, "ngspice", "ngspice"), "-n", "-b", saved(t, "bench.cir", deck+"quit\n.endc\n.end\n")).CombinedOutput()
		for line := range strings.Lines(string(out)) {
			var name string
			var re, im float64
			switch n, _ := fmt.Sscanf(line, "%s = %g,%g", &name, &re, &im); {
			case n == 3 && len(wires) == len(pin):
				wires = append(wires, complex(re, im))
			case n == 3:
				pin = append(pin, complex(re, im))
			}
		}
		if err != nil || len(pin) != len(comparedHz) {
			t.Fatalf("ngspice: %v\n%s", err, out)
		}
		return wires, pin
	}
	out, echo := analyse(1, fmt.Sprintf(spiceLoad, 0))
	divided, in := analyse(0, fmt.Sprintf(spiceLoad, 2))
	converted, _ := analyse(0, spiceBridge)
	for i, hz := range comparedHz {
		all = append(all, figures{benchOhms(hz) * divided[i] / (2 - divided[i]), out[i], in[i], echo[i], -dsp.AmplitudeDB(cmplx.Abs(converted[i]))})
	}
	return all
}

// bySamples measures the port with tones. The codec's filters are taken out by
// measuring them the same way behind an ideal hybrid.
func bySamples(t *testing.T, port channel.Port) (all []figures) {
	t.Helper()
	z, err := hybrid.ParseImpedance("600 || 330nF")
	if err != nil {
		t.Fatal(err)
	}
	port.Input.LevelDBr, port.Output.LevelDBr = 0, 0
	ideal := port
	ideal.Schematic, ideal.DigitalBalance, ideal.Hybrid = channel.Schematic{}, channel.DigitalBalance{}, hybrid.Hybrid{Impedance: z, Balance: z}

	b := measure.NewBench(1)
	path := func(from, to channel.Point, idealLoad hybrid.Impedance) func(hz float64) complex128 {
		in, out := channel.Tap{Point: from, RateHz: channel.FrameRateHz}, channel.Tap{Point: to, RateHz: channel.FrameRateHz}
		rig, reference := b.Connect(port.Terminated(z), in, out), b.Connect(ideal.Terminated(idealLoad), in, out)
		return func(hz float64) complex128 { return rig.Gain(hz, -5).Value / reference.Gain(hz, -5).Value }
	}
	divided, out := path(channel.Line, channel.TipRing, z), path(channel.PCM, channel.TipRing, z)
	in, echo := path(channel.Line, channel.PCM, z), path(channel.PCM, channel.PCM, hybrid.Open())
	lcl := measure.Result{Points: g117.LCL(port).Measure(b)}

	wires := complex(math.Sqrt(cmplx.Abs(port.Nominal.At(1020))/1000), 0) // at 0 dBm
	decoder, encoder := complex(port.Schematic.DecoderVrms, 0), complex(port.Schematic.EncoderVrms, 0)
	for _, hz := range comparedHz {
		v := divided(hz)
		all = append(all, figures{
			ohms: benchOhms(hz) * v / (2 - v), out: out(hz) * wires / decoder, in: in(hz) * encoder / wires,
			echo: (echo(hz) + port.DigitalBalance.At(hz)) * encoder / decoder, lclDB: pointAt(t, lcl, hz).Value,
		})
	}
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
	return all
}

func agree(t *testing.T, measured, spice []figures) {
	t.Helper()
	var worstDB, worstDegrees float64
	for i, hz := range comparedHz {
		m, s := measured[i], spice[i]
		for name, ratio := range map[string]complex128{
			"impedance": m.ohms / s.ohms, "output level": m.out / s.out, "input level": m.in / s.in, "echo": m.echo / s.echo,
			"LCL": complex(dsp.Amplitude(m.lclDB-s.lclDB), 0),
		} {
			dB, degrees := math.Abs(dsp.AmplitudeDB(cmplx.Abs(ratio))), math.Abs(cmplx.Phase(ratio))*180/math.Pi
			if worstDB, worstDegrees = max(worstDB, dB), max(worstDegrees, degrees); !(dB <= 0.1 && degrees <= 1) {
				t.Errorf("the %s at %g Hz is off by %.3f dB and %.2f°\nmeasured %.4g\n ngspice %.4g", name, hz, dB, degrees, m, s)
			}
		}
	}
	t.Logf("within %.3f dB and %.2f°", worstDB, worstDegrees)
}

func TestTheCardsAgreeWithNgspice(t *testing.T) {
	for _, name := range cards {
		t.Run(name, func(t *testing.T) {
			s, decoder, encoder := load(t, name), "dac 0", "adc"
			if name == "programmable" {
				decoder, encoder = "dacp dacn", "adcp,adcn"
			}
			netlist, _, err := s.Netlist()
			if err != nil {
				t.Fatal(err)
			}
			agree(t, bySamples(t, s.Near().Port), byNgspice(t, netlist, decoder, encoder))
		})
	}
}

func TestATransistorStageAgreesWithNgspice(t *testing.T) {
	const path = "testdata/transistor.cir"
	netlist, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	spice := byNgspice(t, string(netlist), "dac 0", "adc")
	agree(t, bySamples(t, load(t, path).Near().Port), spice)
}

func TestRandomCircuitsAgreeWithNgspice(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			netlist := randomNetlist(rand.New(rand.NewPCG(seed, 0)))
			spice := byNgspice(t, netlist, "dac 0", "adc")
			// The pins' voltages are chosen as a designer would, to fill the encoder from either side.
			var in, echo float64
			for _, f := range spice {
				in, echo = max(in, cmplx.Abs(f.in)), max(echo, cmplx.Abs(f.echo))
			}
			s := load(t, saved(t, "random.cir", netlist), fmt.Sprint("port.schematic.encoder_vrms=", in), fmt.Sprint("port.schematic.decoder_vrms=", in/echo))
			if agree(t, bySamples(t, s.Near().Port), spice); t.Failed() {
				t.Log(netlist)
			}
		})
	}
}

// randomNetlist has every kind of linear part. It cannot oscillate: its controlled
// sources only carry a signal into a passive mesh and out of it.
func randomNetlist(r *rand.Rand) string {
	var b strings.Builder
	between := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
	count := 0
	add := func(kind string, value float64, nodes ...string) string {
		count++
		fmt.Fprintf(&b, "%s%d %s %.5g\n", kind, count, strings.Join(nodes, " "), value)
		return fmt.Sprint(kind, count)
	}
	fresh := func() string { count++; return fmt.Sprint("n", count) }
	// lossy returns a node that leads to another through a resistor.
	lossy := func(to string) string {
		node := fresh()
		add("R", between(50, 1000), node, to)
		return node
	}

	b.WriteString("* random\n")
	mesh := []string{"0", "tip", "ring"}
	for range 2 + r.IntN(6) {
		mesh = append(mesh, fresh())
	}
	for i := 1; i < len(mesh); i++ {
		add("R", between(200, 5000), mesh[i], mesh[r.IntN(i)])
	}
	pair := func() (string, string) {
		order := r.Perm(len(mesh))
		return mesh[order[0]], mesh[order[1]]
	}
	coil := func() string {
		from, to := pair()
		return add("L", between(0.01, 2), from, lossy(to))
	}
	for range mesh {
		from, to := pair()
		add("C", between(5e-9, 2e-6), from, lossy(to))
		from, to = pair()
		add("R", between(500, 20000), from, to)
	}
	add("K", between(0.5, 0.999), coil(), coil())
	from, to := pair()
	fmt.Fprintf(&b, "T1 %s 0 %s 0 z0=%.4g td=%.4g\n", lossy(from), lossy(to), between(100, 1000), between(1e-6, 1e-4))

	add("E", between(0.5, 2), lossy("tip"), "ring", "dac", "0")
	from, to = pair()
	add("G", between(1e-5, 3e-4), from, to, "dac", "0")

	from, to = pair()
	fmt.Fprintf(&b, "Vsense %s %s 0\n", lossy(from), to)
	add("R", 1000, "adc", "sum")
	add("C", between(1e-9, 5e-8), "adc", "0")
	add("F", between(0.01, 0.2), "adc", "0", "Vsense")
	add("H", between(10, 200), "sum", "wires", "Vsense")
	add("E", between(0.5, 2), "wires", "0", "tip", "ring")
	return b.String() + ".end\n"
}
