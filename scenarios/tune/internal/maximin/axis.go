package maximin

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Axis is a value to be chosen.
type Axis struct {
	Low, High float64
	// Unit is the change that counts for as much as a factor of e. It is 0 if
	// the value goes by ratios, and Low is then above 0.
	Unit float64
	// Steps, if there are any, are the values that the answer may have, rising.
	Steps []float64
	// Whole says that nothing between the steps can even be measured.
	Whole bool
}

// Point holds a value for each axis.
type Point []float64

func (p Point) key() string { return fmt.Sprint([]float64(p)) }

func (p Point) with(i int, value float64) Point {
	p = slices.Clone(p)
	p[i] = value
	return p
}

// distance is signed, and in the units that all axes share.
func (a Axis) distance(from, to float64) float64 {
	if a.Unit == 0 {
		return math.Log(to / from)
	}
	return (to - from) / a.Unit
}

// At returns the value at a distance, which may be outside the range.
func (a Axis) At(from, distance float64) float64 {
	if a.Unit == 0 {
		return from * math.Exp(distance)
	}
	return from + distance*a.Unit
}

// Moved returns the value at a distance, within the range. It has about four
// digits, so that what is measured is what a person would write.
func (a Axis) Moved(from, distance float64) float64 {
	var text string
	if a.Unit == 0 {
		text = strconv.FormatFloat(a.At(from, distance), 'e', 3, 64)
	} else {
		text = strconv.FormatFloat(a.At(from, distance), 'f', max(3-int(math.Floor(math.Log10(a.Unit))), 0), 64)
	}
	to, _ := strconv.ParseFloat(text, 64) // it has just been printed
	if to == 0 {
		to = 0 // not −0
	}
	if a.Whole {
		return a.Steps[a.nearest(to)]
	}
	return min(max(to, a.Low), a.High)
}

// nearest returns the index of the step that is nearest to a value.
func (a Axis) nearest(value float64) int {
	i, _ := slices.BinarySearch(a.Steps, value)
	if i == len(a.Steps) || i > 0 && a.distance(a.Steps[i-1], value) < a.distance(value, a.Steps[i]) {
		return i - 1
	}
	return i
}

// onSteps returns the nearest point that could be the answer.
func (s *search) onSteps(p Point) Point {
	p = slices.Clone(p)
	for i, a := range s.Axes {
		if p[i] = min(max(p[i], a.Low), a.High); a.Steps != nil {
			p[i] = a.Steps[a.nearest(p[i])]
		}
	}
	return p
}

// axesThat returns the indices of some of the axes.
func (s *search) axesThat(are func(Axis) bool) (indices []int) {
	for i, a := range s.Axes {
		if are(a) {
			indices = append(indices, i)
		}
	}
	return indices
}
