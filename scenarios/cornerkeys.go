package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// ownCorner is a table [corner.NAME]. They keep the order and the spelling of the file.
type ownCorner struct {
	name string
	set  settings
}

var errCornerForm = errors.New(`write a table [corner.NAME] with set = ["KEY=VALUE", …]; corner=off drops them all`)

func (s *Scenario) setCorner(e keys.Entry) error {
	var on keys.Flag
	off := !e.IsTable && on.Parse(e.Value, "", e.At) == nil && !bool(on)
	switch {
	case e.Key[0] != "corner":
		return errCornerForm
	case len(e.Key) == 1 && off:
		s.corners = nil
		return nil
	case len(e.Key) == 1 && e.IsTable:
		return nil
	case len(e.Key) == 1 || e.Key[1] == "":
		return errCornerForm
	}
	i := slices.IndexFunc(s.corners, func(c ownCorner) bool { return normalName(c.name) == e.Key[1] })
	if i < 0 {
		i, s.corners = len(s.corners), append(s.corners, ownCorner{name: e.Written[1]})
	}
	switch {
	case len(s.corners) > MaxCorners:
		return fmt.Errorf("past the limit of %d corners; remove some", MaxCorners)
	case len(e.Key) == 2 && off:
		s.corners = slices.Delete(s.corners, i, i+1)
	case len(e.Key) == 3 && e.Key[2] == "set" && !e.IsTable:
		return s.corners[i].set.Parse(e.Value, "", e.At)
	case len(e.Key) > 2 || !e.IsTable:
		return errCornerForm
	}
	return nil
}

const dcLoadKey = "port.schematic.dc_load_ohms"

// missesLoopCurrent reports whether the circuit changes with its loop current, and no load has been chosen.
func (s *Scenario) missesLoopCurrent() bool {
	k := s.doc.Port.Schematic
	return k != nil && s.HasPort() && s.origins[dcLoadKey].Layer == 0 && k.circuit.FollowsLoopCurrent()
}

// ownCorners returns those of the scenario's tables, or else the ends of the range of loop current if that matters.
func (s *Scenario) ownCorners() []ownCorner {
	if len(s.corners) > 0 || !s.missesLoopCurrent() {
		return s.corners
	}
	return []ownCorner{
		{name: "nominal"},
		{"short-loop", settings{texts: []string{fmt.Sprint(dcLoadKey, "=", netlist.ShortLoopOhms)}}},
		{"long-loop", settings{texts: []string{fmt.Sprint(dcLoadKey, "=", netlist.LongLoopOhms)}}},
	}
}

func (s *Scenario) cornersTOML() string {
	var b strings.Builder
	for _, c := range s.ownCorners() {
		fmt.Fprintf(&b, "\n# A corner: the tests are made in each, and the worst counts.\n[corner.%s]\nset = %s\n", keys.QuoteKey(c.name), c.set.TOML())
	}
	return b.String()
}
