package hybrid

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid/internal/spiceout"
)

// WriteSPICE writes a netlist of the hybrid on a loop. Run with ngspice -b, it
// prints the loop's input impedance and the echo of [Hybrid.Echo] from 100 to
// 4000 Hz. The title is quoted in a comment.
//
// Cable is a ladder of short cells, because SPICE's lossy line takes no leakage.
func (h Hybrid) WriteSPICE(w io.Writer, l Loop, title string) error {
	if err := l.Validate(); err != nil {
		return err
	}
	if h.Impedance.IsOpen() || h.Impedance.IsShort() {
		return errors.New("a hybrid's own impedance cannot be open or short; give it a value")
	}
	var n netlist
	n.printf("* A hybrid and its loop, written by tipring\n* %+q\n", title)
	n.subcircuit("zt", h.Impedance)
	n.subcircuit("zb", h.Balance)
	n.subcircuit("termination", l.Termination)
	n.loop(l, "0")
	n.printf("%s", spiceBench)
	if n.err != nil {
		return n.err
	}
	_, err := io.WriteString(w, n.text.String())
	return err
}

const spiceBench = `
* The echo is twice the bridge's imbalance (ITU-T Q.552 equation I-2).
Vemf emf 0 dc 0 ac 1
Xline emf port zt
Xloop port loop
Xmodel emf expected zt
Xbalance expected 0 zb
Eecho echo 0 port expected 2

* One ampere into a second loop reads its impedance. 1 Tohm stands for open.
Iprobe 0 zin dc 0 ac 1
Xprobe zin loop
Rprobe zin 0 1e12

* The circuit is linear, and may have no path for direct current.
.options noopac
.control
set nobreak
set width=160
set numdgt=8
` + spiceout.Analysis

type netlist struct {
	text  strings.Builder
	names int
	err   error
}

func (n *netlist) printf(format string, args ...any) { fmt.Fprintf(&n.text, format, args...) }

func (n *netlist) name(prefix string) string {
	n.names++
	return prefix + strconv.Itoa(n.names)
}

func (n *netlist) subcircuit(name string, z Impedance) {
	n.printf("\n* %.200s\n.subckt %s a b\n", z, name)
	n.network(z, "a", "b")
	n.printf(".ends\n")
}

// network puts z between two nodes.
func (n *netlist) network(z Impedance, from, to string) {
	element := func(letter string, value float64) { n.printf("%s %s %s %.12g\n", n.name(letter), from, to, value) }
	switch z.kind {
	case open:
	case computed:
		n.err = fmt.Errorf("%v has no components to write", z)
	case short:
		element("R", 1e-6) // two shorts side by side would be singular
	case resistor:
		element("R", z.value)
	case capacitor:
		element("C", z.value)
	case inductor:
		element("L", z.value)
	case parallel:
		for _, part := range z.parts {
			n.network(part, from, to)
		}
	case series:
		last := len(z.parts) - 1
		for _, part := range z.parts[:last] {
			from = n.extend(part, from)
		}
		n.network(z.parts[last], from, to)
	}
}

// extend puts z in series after a node, and returns the node beyond it.
func (n *netlist) extend(z Impedance, from string) string {
	if z.IsShort() {
		return from
	}
	to := n.name("n")
	n.network(z, from, to)
	return to
}

// SPICE returns the loop as a subcircuit named loop, with a pin for each wire. See [Hybrid.WriteSPICE].
func (l Loop) SPICE() (string, error) {
	var n netlist
	if err := l.Validate(); err != nil {
		return "", err
	}
	n.subcircuit("termination", l.Termination)
	n.loop(l, "back")
	return n.text.String(), n.err
}

// loop returns its current by the node back, which is a pin unless it is earth.
func (n *netlist) loop(l Loop, back string) {
	n.printf("\n%s\n", strings.TrimSuffix(".subckt loop port "+back, " 0"))
	path := "port"
	for i, s := range l.Sections {
		role := "in the path"
		if s.BridgedTap {
			role = "a bridged tap"
		}
		n.printf("* Section %d: %g km, %s\n", i+1, s.LengthKm, role)
		node := path
		for km, coil := range s.spans() {
			if node = n.ladder(s.Cable, km, node, back); coil != nil {
				n.printf("* Loading coil\n")
				node = n.extend(*coil, node)
			}
		}
		if !s.BridgedTap {
			path = node
		}
	}
	n.printf("Xend %s %s termination\n.ends\n", path, back)
}

// ladder puts π cells after a node, and returns the node beyond them. A cell
// with a propagation of θ at 4 kHz errs by about θ²/8.
func (n *netlist) ladder(c Cable, km float64, node, back string) string {
	const cellTheta, mostCells = 0.02, 5000
	if km == 0 {
		return node
	}
	theta := cmplx.Abs(cmplx.Sqrt(c.series(km).At(4000) / c.shunt(km).At(4000)))
	cells := int(min(math.Floor(theta/cellTheta)+1, mostCells))
	km /= float64(cells)
	n.network(c.shunt(km/2), node, back)
	for range cells - 1 {
		node = n.extend(c.series(km), node)
		n.network(c.shunt(km), node, back)
	}
	node = n.extend(c.series(km), node)
	n.network(c.shunt(km/2), node, back)
	return node
}

// series and shunt lump a short length of cable.
func (c Cable) series(km float64) Impedance {
	return Series(Resistor(c.OhmsPerKm*km), Inductor(c.MillihenriesPerKm*1e-3*km))
}

func (c Cable) shunt(km float64) Impedance {
	leak := Open()
	if c.MicrosiemensPerKm > 0 {
		leak = Resistor(1e6 / (c.MicrosiemensPerKm * km))
	}
	return Parallel(leak, Capacitor(c.NanofaradsPerKm*1e-9*km))
}
