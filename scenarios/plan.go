package scenarios

import (
	"github.com/tipring/tipring/measure/plan"
	"github.com/tipring/tipring/scenarios/internal/chain"
)

// DefaultPlan is the chain that stands in wherever none is named: G.123's Annex A.
const DefaultPlan = "g123"

// BuiltinPlans returns the names of the built-in chains, in alphabetical order.
func BuiltinPlans() []string { return chain.Builtins() }

// Plan is a validated chain of exchanges and circuits. It is immutable and safe to share.
type Plan struct {
	name string
	file chain.File
}

// LoadPlan reads a built-in chain or a file, then applies settings of the form
// KEY=VALUE. Its errors name the file, the line and the key.
func LoadPlan(nameOrPath string, settings ...string) (*Plan, error) {
	file, err := chain.Load(nameOrPath, settings...)
	if err != nil {
		return nil, err
	}
	return &Plan{nameOrPath, *file}, nil
}

// Name returns the name or path that the chain was loaded by.
func (p *Plan) Name() string { return p.name }

// Description returns the chain's line about itself.
func (p *Plan) Description() string { return p.file.Description() }

// Warnings returns a line for each value that is sound but unusual.
func (p *Plan) Warnings() []string { return p.file.Warnings() }

// Chain returns the chain, for the caller to keep.
func (p *Plan) Chain() plan.Chain { return p.file.Chain() }

// TOML returns the chain in full, with a comment on every key. It loads again
// as the same chain.
func (p *Plan) TOML() string { return p.file.TOML() }
