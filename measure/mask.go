package measure

import "math"

// Grade says how well a limit is sourced.
type Grade string

// The grades, from the best.
const (
	Text        Grade = "text"        // stated in the Recommendation's text
	Derived     Grade = "derived"     // computed from the text and a secondary number
	Secondary   Grade = "secondary"   // seen in a data sheet or a related standard
	Unconfirmed Grade = "unconfirmed" // no source was seen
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
func Steps(xy ...float64) Limit {
	var l Limit
	for i := 0; i+2 < len(xy); i += 2 {
		l = append(l, Corner{xy[i], xy[i+1]}, Corner{xy[i+2], xy[i+1]})
	}
	return l
}

// Lines returns straight lines through corners: x₀, y₀, x₁, y₁, ….
func Lines(xy ...float64) Limit {
	var l Limit
	for i := 0; i+1 < len(xy); i += 2 {
		l = append(l, Corner{xy[i], xy[i+1]})
	}
	return l
}

// At returns the limits at x, each nil if there is none.
func (m Mask) At(x float64) (low, high *float64) {
	return m.Min.at(x, m.LogX, math.Max), m.Max.at(x, m.LogX, math.Min)
}

func (l Limit) at(x float64, logX bool, stricter func(a, b float64) float64) *float64 {
	var found *float64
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
		if found != nil {
			y = stricter(y, *found)
		}
		found = &y
	}
	if found != nil && math.IsInf(*found, 0) {
		return nil
	}
	return found
}
