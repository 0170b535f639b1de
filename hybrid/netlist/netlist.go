package netlist

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
	"github.com/tipring/tipring/internal/identity"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
)

// Netlist is a netlist with all that it includes. It is safe to share.
type Netlist struct {
	deck *deck.Deck
	text string
	// biases holds those of the netlist as it was written, by the rest of the options.
	biases *memo[identity.Key, func() (biased, error)]
}

// IsSchematic reports whether a file's name is that of a netlist, or of a
// drawing from which one can be exported.
func IsSchematic(path string) bool {
	return slices.Contains([]string{".cir", ".net", ".sp", ".spice", ".ckt", ".asc", ".kicad_sch"}, strings.ToLower(filepath.Ext(path)))
}

// Read reads a file in any usual encoding, with its includes.
func Read(path string) (*Netlist, error) {
	if err := refuseDrawing(path, ""); err != nil {
		return nil, err
	}
	text, err := textfile.Read(path, deck.MostBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads a netlist's text. Errors give name as its file, and includes are looked for beside that.
func Parse(name, text string) (*Netlist, error) {
	if err := refuseDrawing(name, text); err != nil {
		return nil, err
	}
	d, err := deck.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if len(d.Top.Parts) == 0 {
		return nil, fmt.Errorf("%s: has no parts; draw the port in it, or place its subcircuit with an X line", name)
	}
	return &Netlist{deck: d, text: text, biases: new(memo[identity.Key, func() (biased, error)])}, nil
}

func refuseDrawing(name, text string) error {
	const fromKiCad = "in KiCad's schematic editor choose File > Export > Netlist, and the Spice tab"
	extension, text := strings.ToLower(filepath.Ext(name)), strings.TrimSpace(text)
	switch {
	case extension == ".asc", strings.HasPrefix(text, "Version 4") && strings.Contains(text, "\nSHEET "):
		return fmt.Errorf("%s: is a drawing, not a netlist; in LTspice choose View > SPICE Netlist, and give the .net file that appears beside it", name)
	case extension == ".kicad_sch", strings.HasPrefix(text, "(kicad_sch"):
		return fmt.Errorf("%s: is a drawing, not a netlist; %s", name, fromKiCad)
	case strings.HasPrefix(text, "(export"):
		return fmt.Errorf("%s: is a netlist for a board, not for SPICE; %s", name, fromKiCad)
	}
	return nil
}

// Files returns the netlist's own file, and those that it includes.
func (n *Netlist) Files() []string { return append([]string{n.deck.Name}, n.deck.Files...) }

// Text returns the netlist as it was written, without its includes.
func (n *Netlist) Text() string { return n.text }

// ParseValue reads a value in SPICE's notation, such as 4.7k, 4k7, 100nF or 1Meg.
// It refuses 1M, which is a thousandth to SPICE and a million to everyone else.
func ParseValue(text string) (float64, error) {
	if m := deck.BareM.FindStringSubmatch(strings.TrimSpace(text)); m != nil {
		number := strings.TrimSuffix(m[1]+"."+m[2], ".")
		return 0, fmt.Errorf("%.50q is %w; write %.50sMeg for mega, or %.50[3]sm for milli", text, notation.ErrBareM, number)
	}
	return deck.ParseNumber(text)
}

// FormatValue writes a value that [ParseValue] reads back exactly.
func FormatValue(value float64) string { return notation.Format(value) }
