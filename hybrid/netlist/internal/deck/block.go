package deck

import (
	"cmp"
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
	// Models and Subcircuits go by names in lower case. Of a model's definitions, the first that applies holds.
	Models      map[string][]Card
	Subcircuits map[string]*Block
}

func newBlock(head Card, parent *Block) *Block {
	return &Block{Head: head, Parent: parent, Models: map[string][]Card{}, Subcircuits: map[string]*Block{}}
}

// Branch is one arm of a .if. It is taken if its own condition holds, and no earlier arm's does.
type Branch struct {
	Place
	Condition      string  // "1" for .else
	Earlier, Outer *Branch // nil for the first arm, and for the outermost .if
}

// ignored are the analyses, and what steers only them.
var ignored = strings.Fields(`.ac .autoconverge .backanno .csparam .dc .disto .end .endl .ferret .four .fra .ic .inoise .keepnode
	.loadbias .loadstate .meas .measure .net .nodeset .noise .op .plot .print .probe .pss .pz
	.save .savebias .savestate .sens .sp .tf .title .tran .watch .wave .width`)

// add files a card under the open block.
func (r *reader) add(c Card, definitionsOnly bool) error {
	word, rest := c.keyword()
	name, _ := Card{Text: strings.Replace(rest, "(", " ", 1)}.keyword()
	open := r.open
	c.Under = r.branch
	switch word {
	case ".subckt":
		return r.openSubcircuit(c, name)
	case ".ends":
		if open.Parent != nil {
			r.open = open.Parent
		} else if c.File == r.Name { // in a library it harms nothing
			return c.Errorf(".ends closes no subcircuit; remove it, or add the .subckt line")
		}
	case ".if", ".elseif", ".else", ".endif":
		return r.turn(c, word, rest)
	case ".model":
		// As in SPICE the first definition holds, but the netlist's own comes before a library's.
		if c.File == r.Name {
			open.Models[name] = slices.Insert(open.Models[name], 0, c)
		} else {
			open.Models[name] = append(open.Models[name], c)
		}
	case ".param", ".params":
		open.Params = append(open.Params, Card{c.Place, rest, c.Under})
	case ".func":
		open.Funcs = append(open.Funcs, Card{c.Place, rest, c.Under})
	case ".global":
		r.Globals = append(r.Globals, strings.Fields(strings.ToLower(rest))...)
	case ".opt", ".option", ".options", ".temp":
		r.Options = append(r.Options, c)
	case ".step":
		r.warn(c, ".step is not run, so each value is as it is written; try others with --set or tipring sweep")
	default:
		if word != "" && !slices.Contains(ignored, word) && (open.Parent != nil || !definitionsOnly) {
			open.Parts = append(open.Parts, c)
		}
	}
	return nil
}

func (r *reader) openSubcircuit(c Card, name string) error {
	if name == "" {
		return c.Errorf("the subcircuit has no name; write .subckt NAME NODES")
	}
	inner := newBlock(c, r.open)
	if old := r.open.Subcircuits[name]; old == nil || c.File == r.Name && old.Head.File != r.Name {
		r.open.Subcircuits[name] = inner
	} else if old.Head.File == c.File && old.Head.Line != c.Line && (c.File == r.Name || c.Under != nil) {
		return c.Errorf("subcircuit %.40s is also defined on line %d; rename or remove one", name, old.Head.Line)
	}
	r.open = inner
	return nil
}

// closeLibrary ends the subcircuits that an included file left open, so that one slip does not hide the rest of a library.
func (r *reader) closeLibrary(outer *Block) {
	for ; r.open != outer && r.open.Parent != nil; r.open = r.open.Parent {
		r.warn(r.open.Head, "the subcircuit has no end; add .ends")
		for name, inner := range r.open.Subcircuits {
			if r.open.Parent.Subcircuits[name] == nil {
				r.open.Parent.Subcircuits[name] = inner
			}
		}
	}
}

// turn enters or leaves a branch.
func (r *reader) turn(c Card, word, condition string) error {
	switch {
	case word == ".if":
		r.branch = &Branch{Place: c.Place, Condition: condition, Outer: r.branch}
	case r.branch == nil:
		return c.Errorf("%s follows no .if; remove it, or add that line", word)
	case word == ".endif":
		r.branch = r.branch.Outer
	default:
		r.branch = &Branch{c.Place, cmp.Or(condition, "1"), r.branch, r.branch.Outer}
	}
	return nil
}
