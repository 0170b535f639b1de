package netlist

import (
	"fmt"
	"io"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/internal/spiceout"
	"github.com/tipring/tipring/hybrid/netlist/internal/flat"
)

// WriteSPICE writes a netlist of the circuit on a loop, with its values as they
// were set and its subcircuits expanded. Run with ngspice -b, it prints the loop's
// input impedance and the echo from the decoder's pin to the encoder's, from 100 to
// 4000 Hz. The title is quoted in a comment.
func (c *Circuit) WriteSPICE(w io.Writer, l hybrid.Loop, title string) error {
	loop, err := l.SPICE()
	if err != nil {
		return err
	}
	var b strings.Builder
	p, node := c.port, flat.NodeName
	parts := p.NewWriter()
	parts.Circuit(func(*flat.Element) string { return "" })
	fmt.Fprintf(&b, "* A port and its loop, written by tipring\n* %+q\n%s%s\n.options rshunt=1e12\n", title, parts, loop)
	for i, pin := range p.Decoder {
		if pin != 0 {
			fmt.Fprintf(&b, "Vdecoder%d %s 0 dc %g ac %g\n", i, node(pin), p.BiasVolts[i], p.DecoderSwing()*float64(1-2*i))
		}
	}
	fmt.Fprintf(&b, "Xloop %s %s loop\nEecho echo 0 %s %s 1\n%s", node(p.Tip), node(p.Ring), node(p.Encoder[0]), node(p.Encoder[1]), exportBench)
	_, err = io.WriteString(w, b.String())
	return err
}

const exportBench = `Iprobe 0 zin dc 0 ac 1
Xprobe zin 0 loop
.control
set nobreak width=160 numdgt=8
` + spiceout.Analysis
