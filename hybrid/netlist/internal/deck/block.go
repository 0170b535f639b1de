package deck

import (
	"slices"
	"strings"
)

// Block is a netlist, or a subcircuit in it. Its cards are parsed only if it is
// used, so a library may hold what cannot be read.
type Block struct {
	Head   Card   // the .subckt line
	Parent *Block // in which it is defined
	Parts  []Card
	// Params and Funcs have lost their first word.
	Params, Funcs []Card
	// Models and Subcircuits go by names in lower case.
	Models      map[string]Card
	Subcircuits map[string]*Block
}

func newBlock(head Card, parent *Block) *Block {
	return &Block{Head: head, Parent: parent, Models: map[string]Card{}, Subcircuits: map[string]*Block{}}
}

// ignored are the analyses and their options.
var ignored = strings.Fields(`.ac .autoconverge .backanno .csparam .dc .disto .end .endl .ferret .four .fra .ic .inoise .keepnode
	.loadbias .loadstate .meas .measure .net .nodeset .noise .op .opt .option .options .plot .print .probe .pss .pz
	.save .savebias .savestate .sens .sp .step .temp .tf .title .tran .watch .wave .width`)

// add files a card under the open block, and returns the block that is then open.
func (d *Deck) add(open *Block, c Card, definitionsOnly bool) (*Block, error) {
	word, rest := c.keyword()
	name, _ := Card{Text: strings.Replace(rest, "(", " ", 1)}.keyword()
	switch word {
	case ".subckt":
		if name == "" {
			return nil, c.Errorf("the subcircuit has no name; write .subckt NAME NODES")
		}
		inner := newBlock(c, open)
		// As in SPICE the first definition holds, but the netlist's own comes before a library's.
		if old := open.Subcircuits[name]; old == nil || c.File == d.Name && old.Head.File != d.Name {
			open.Subcircuits[name] = inner
		} else if old.Head.File == c.File && old.Head.Line != c.Line && c.File == d.Name {
			return nil, c.Errorf("subcircuit %.40s is also defined on line %d; rename or remove one", name, old.Head.Line)
		}
		return inner, nil
	case ".ends":
		if open.Parent == nil {
			return nil, c.Errorf(".ends closes no subcircuit; remove it, or add the .subckt line")
		}
		return open.Parent, nil
	case ".model":
		if _, defined := open.Models[name]; !defined || c.File == d.Name {
			open.Models[name] = c
		}
	case ".param", ".params":
		open.Params = append(open.Params, Card{c.Place, rest})
	case ".func":
		open.Funcs = append(open.Funcs, Card{c.Place, rest})
	case ".global":
		d.Globals = append(d.Globals, strings.Fields(strings.ToLower(rest))...)
	default:
		if word != "" && !slices.Contains(ignored, word) && (open.Parent != nil || !definitionsOnly) {
			open.Parts = append(open.Parts, c)
		}
	}
	return open, nil
}
