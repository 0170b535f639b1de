package report

import (
	"strconv"

	"github.com/tipring/tipring/measure/g168"
)

// Canceller is the subject of the tests of G.168.
type Canceller struct {
	Command string `json:"command"` // empty for the built-in one
	g168.Abilities
}

func (c *Canceller) name() string {
	if c.Command == "" {
		return "the built-in canceller"
	}
	return strconv.Quote(c.Command)
}
