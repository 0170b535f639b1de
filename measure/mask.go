package measure

import (
	"errors"
	"fmt"
	"math"
)

// Grade says how well a limit is sourced.
type Grade string

// The grades, from the best.
const (
	Text        Grade = "text"        // stated in the Recommendation's text
	Derived     Grade = "derived"     // computed from the text and a secondary number
	Secondary   Grade = "secondary"   // seen in a data sheet or a related standard
	Unconfirmed Grade = "unconfirmed" // no source was seen
	Choice      Grade = "choice"      // our default, where the Recommendation leaves the limit open
	User        Grade = "user"        // the user's own
	NoLimit     Grade = "none"        // the quantity is defined, but not limited
)

// Mask is the pair of limits between which a test's points must lie.
type Mask struct {
	Grade    Grade
	Min, Max Limit
	// LogX draws the lines between corners against log x.
	LogX bool
}

// Limit is a line through corners in rising order of X. Two corners with one X
// make a step, where the stricter holds. Outside its corners there is no limit,
// nor along a step at −Inf in a minimum or +Inf in a maximum.
type Limit []Corner

// Corner is a point of a [Limit].
type Corner struct{ X, Y float64 }

// Flat returns a limit of y for every x.
func Flat(y float64) Limit { return Limit{{math.Inf(-1), y}, {math.Inf(1), y}} }

// Steps returns a staircase from edges and heights in turn: x₀, y₀, x₁, y₁, … xₙ.
// Any other count gives a limit that [Test.Run] refuses.
func Steps(xy ...float64) Limit {
	if len(xy) == 1 || len(xy) > 0 && len(xy)%2 == 0 {
		return miscounted()
	}
	var l Limit
	for i := 0; i+2 < len(xy); i += 2 {
		l = append(l, Corner{xy[i], xy[i+1]}, Corner{xy[i+2], xy[i+1]})
	}
	return l
}

// Lines returns straight lines through corners: x₀, y₀, x₁, y₁, ….
// An odd count gives a limit that [Test.Run] refuses.
func Lines(xy ...float64) Limit {
	if len(xy)%2 == 1 {
		return miscounted()
	}
	var l Limit
	for i := 0; i+1 < len(xy); i += 2 {
		l = append(l, Corner{xy[i], xy[i+1]})
	}
	return l
}

func miscounted() Limit { return Limit{{math.NaN(), math.NaN()}} }

// validate refuses a mask that would leave points unjudged.
func (m Mask) validate() error {
	if err := m.Min.validate(m.LogX); err != nil {
		return fmt.Errorf("the mask's Min: %w", err)
	}
	if err := m.Max.validate(m.LogX); err != nil {
		return fmt.Errorf("the mask's Max: %w", err)
	}
	return nil
}

func (l Limit) validate(logX bool) error {
	for i, to := range l {
		switch from := l[max(i-1, 0)]; {
		case math.IsNaN(to.X) && math.IsNaN(to.Y):
			return errors.New("the count of numbers is wrong; give Lines pairs of x and y, and Steps an edge on both sides of each height")
		case math.IsNaN(to.X) || math.IsNaN(to.Y):
			return fmt.Errorf("corner %d is (%g, %g); give numbers", i, to.X, to.Y)
		case to.X < from.X:
			return fmt.Errorf("x goes back from %g to %g; list the corners in rising order", from.X, to.X)
		case logX && from.X <= 0 && from.X < to.X && from.Y != to.Y:
			return fmt.Errorf("a slope against log x cannot start at %g; start it above 0", from.X)
		}
	}
	return nil
}

// Limited reports whether the mask has any limit.
func (m Mask) Limited() bool { return len(m.Min)+len(m.Max) > 0 }

// margin is [Point.Margin] for a value at x.
func (m Mask) margin(x, value float64) float64 {
	margin := math.Inf(1)
	if low, ok := m.Min.y(x, m.LogX, math.Max); ok {
		margin = value - low
	}
	if high, ok := m.Max.y(x, m.LogX, math.Min); ok {
		margin = min(margin, high-value)
	}
	return margin
}

// At returns the limits at x, each nil if there is none.
func (m Mask) At(x float64) (low, high *float64) {
	return m.Min.at(x, m.LogX, math.Max), m.Max.at(x, m.LogX, math.Min)
}

func (l Limit) at(x float64, logX bool, stricter func(a, b float64) float64) *float64 {
	if y, ok := l.y(x, logX, stricter); ok {
		return &y
	}
	return nil
}

func (l Limit) y(x float64, logX bool, stricter func(a, b float64) float64) (found float64, ok bool) {
	for i, to := range l {
		from, y := l[max(i-1, 0)], to.Y
		switch {
		case x == to.X:
		case !(from.X < x && x < to.X):
			continue
		case from.Y == to.Y:
		case logX:
			y = from.Y + (to.Y-from.Y)*math.Log(x/from.X)/math.Log(to.X/from.X)
		default:
			y = from.Y + (to.Y-from.Y)*(x-from.X)/(to.X-from.X)
		}
		if ok {
			y = stricter(y, found)
		}
		found, ok = y, true
	}
	return found, ok && !math.IsInf(found, 0)
}
