package limits

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// maskKeys is a test's table in a file of limits.
type maskKeys struct {
	XScale keys.Word `key:"x_scale" of:"linear,log"`
	Min    side      `key:"min"`
	Max    side      `key:"max"`
}

// over returns the built-in mask with the keys that are set.
func (k *maskKeys) over(builtin measure.Mask) measure.Mask {
	m := builtin
	if k.XScale != "" {
		m.LogX = k.XScale == "log"
	}
	if k.Min.set {
		m.Min = k.Min.limit
	}
	if k.Max.set {
		m.Max = k.Max.limit
	}
	// A copy of an unconfirmed limit is still unconfirmed.
	if m.LogX != builtin.LogX || !slices.Equal(m.Min, builtin.Min) || !slices.Equal(m.Max, builtin.Max) {
		m.Grade = measure.User
	}
	return m
}

// side is the minimum or the maximum of a mask.
type side struct {
	set   bool
	limit measure.Limit
	at    keys.Place
}

const (
	mostCorners = 1000
	sideRange   = `range:"-1e9,1e9"`
)

var errSideForm = errors.New(`write a number, lines as [[x, limit], …], steps as [[from, to, limit], …], or "none"`)

func (s *side) Parse(l keys.Literal, tags reflect.StructTag, at keys.Place) error {
	*s = side{set: true, at: at}
	if !l.IsList {
		var flat keys.Optional
		if err := flat.Parse(l, sideRange+` of:"none"`, at); err != nil || flat.Word != "" {
			return err
		}
		s.limit = measure.Flat(float64(flat.Number))
		return nil
	}
	if len(l.List) == 0 {
		return errSideForm
	}
	if len(l.List) > mostCorners {
		return fmt.Errorf("past the limit of %d corners or steps; remove some", mostCorners)
	}
	gap := math.Inf(1)
	if tags.Get("key") == "min" {
		gap = -gap
	}
	for i, item := range l.List {
		if n := len(item.List); n < 2 || n > 3 || n != len(l.List[0].List) {
			return errSideForm
		}
		row := make([]float64, len(item.List))
		for j, cell := range item.List {
			if err := (*keys.Number)(&row[j]).Parse(cell, sideRange, at); err != nil {
				return err
			}
		}
		if err := s.add(row, gap); err != nil {
			return fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	return nil
}

// add appends a corner or a step. gap is the height between steps that do not meet.
func (s *side) add(row []float64, gap float64) error {
	x, end := row[0], row[0]
	if len(s.limit) > 0 {
		end = s.limit[len(s.limit)-1].X
	}
	switch {
	case x < end:
		return fmt.Errorf("x goes back from %g to %g; list them in rising order, with no overlap", end, x)
	case len(row) == 2:
		s.limit = append(s.limit, measure.Lines(row...)...)
	case row[1] <= x:
		return fmt.Errorf("the step runs from %g to %g; write [from, to, limit] with the lower x first", x, row[1])
	case x > end:
		s.limit = append(s.limit, measure.Steps(end, gap, x, row[2], row[1])...)
	default:
		s.limit = append(s.limit, measure.Steps(x, row[2], row[1])...)
	}
	return nil
}

func (s *side) flat() bool { return len(s.limit) == 0 || math.IsInf(s.limit[0].X, 0) }

func (s *side) TOML() string {
	if len(s.limit) == 0 {
		return keys.Quote("none")
	}
	if s.flat() {
		return (*keys.Number)(&s.limit[0].Y).TOML()
	}
	rows, isSteps := s.steps()
	if !isSteps {
		for _, c := range s.limit {
			rows = append(rows, rowTOML(c.X, c.Y))
		}
	}
	if line := strings.Join(rows, ", "); len(line) < 90 {
		return "[" + line + "]"
	}
	return "[\n  " + strings.Join(rows, ",\n  ") + ",\n]"
}

// steps returns the rows of a limit that is a staircase.
func (s *side) steps() (rows []string, ok bool) {
	l := s.limit
	for i := 0; i < len(l); i += 2 {
		if i+1 == len(l) || l[i].Y != l[i+1].Y || l[i].X == l[i+1].X || i > 0 && l[i].X != l[i-1].X {
			return nil, false
		}
		if !math.IsInf(l[i].Y, 0) {
			rows = append(rows, rowTOML(l[i].X, l[i+1].X, l[i].Y))
		}
	}
	return rows, true
}

func rowTOML(row ...float64) string { return (*keys.Numbers)(&row).TOML() }
