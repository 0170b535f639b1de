package report

import (
	"math"
	"slices"
	"strconv"
)

// Axis is one side of a [Chart].
type Axis struct {
	Label string // with its unit
	Log   bool
	Bare  bool // it has no scale
	// Min and Max fix the range. If they are equal, it fits the data.
	Min, Max float64
}

// warp makes the axis linear.
func (a Axis) warp(value float64) float64 {
	if a.Log {
		return math.Log(value)
	}
	return value
}

// scale maps an axis's warped range onto pixels.
type scale struct {
	Axis
	low, high          float64
	fromPixel, toPixel float64
}

func (a Axis) fit(values []float64) scale {
	if a.Min != a.Max {
		return scale{Axis: a, low: a.warp(a.Min), high: a.warp(a.Max)}
	}
	if len(values) == 0 {
		return scale{Axis: a, high: 1}
	}
	s := scale{Axis: a, low: a.warp(slices.Min(values)), high: a.warp(slices.Max(values))}
	if s.span() <= 1e-6*max(1, math.Abs(s.high)) {
		return s.widened(max(1, math.Abs(s.high)/10))
	}
	return s.widened(1.2 * s.span())
}

func (s scale) span() float64 { return s.high - s.low }

func (s scale) widened(span float64) scale {
	middle := (s.low + s.high) / 2
	s.low, s.high = middle-span/2, middle+span/2
	return s
}

func (s scale) pixel(value float64) float64 {
	return s.fromPixel + (s.warp(value)-s.low)/s.span()*(s.toPixel-s.fromPixel)
}

// tick is a grid line, with a number if there is room for one.
type tick struct {
	Pixel float64
	Text  string
}

// ticks returns grid lines whose numbers are at least gap pixels apart.
func (s scale) ticks(gap float64) []tick {
	pixels := math.Abs(s.toPixel - s.fromPixel)
	var values []float64 // the roundest first
	switch {
	case s.Bare:
	case !s.Log:
		values = roundValues(s.low, s.high, pixels/gap)
	case s.span() < math.Log(3):
		values = roundValues(math.Exp(s.low), math.Exp(s.high), pixels/gap/1.5)
	default:
		for _, digit := range []float64{1, 2, 5, 3, 7, 4, 6, 8, 9} {
			for decade := math.Floor(s.low / math.Ln10); decade <= s.high/math.Ln10; decade++ {
				values = append(values, digit*math.Pow(10, decade))
			}
		}
	}
	var ticks []tick
	for _, value := range values {
		t := tick{Pixel: math.Round(s.pixel(value)*10) / 10}
		if t.Pixel < 0 || t.Pixel > pixels {
			continue
		}
		if !slices.ContainsFunc(ticks, func(u tick) bool { return u.Text != "" && math.Abs(t.Pixel-u.Pixel) < gap-0.2 }) {
			t.Text = tickText(value)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// roundValues divides a range into at most the given number of steps of 1, 2 or
// 5 times a power of ten.
func roundValues(low, high, steps float64) []float64 {
	least := (high - low) / steps
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	var values []float64
	for n := math.Ceil(low/step - 1e-9); n <= high/step+1e-9; n++ {
		values = append(values, n*step+0) // adding 0 turns −0 into 0
	}
	return values
}

func tickText(value float64) string {
	suffix := ""
	if size := math.Abs(value); size >= 1e6 {
		value, suffix = value/1e6, "M"
	} else if size >= 1e4 {
		value, suffix = value/1e3, "k"
	}
	return strconv.FormatFloat(value, 'g', 8, 64) + suffix
}
