package hybrid

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tipring/tipring/internal/notation"
)

// ESeries is a series of preferred component values (IEC 60063), named by how
// many it has in a decade. The zero value allows any value.
type ESeries int

// The series.
const (
	AnyValue ESeries = 0
	E12      ESeries = 12
	E24      ESeries = 24
	E96      ESeries = 96
)

// ParseESeries reads the name of a series, in either case.
func ParseESeries(name string) (ESeries, error) {
	for _, s := range []ESeries{E12, E24, E96} {
		if strings.EqualFold(strings.TrimSpace(name), s.String()) {
			return s, nil
		}
	}
	return AnyValue, fmt.Errorf("unknown series %.20q; use E12, E24 or E96", name)
}

// String returns the series' name.
func (s ESeries) String() string {
	if s == AnyValue {
		return "any"
	}
	return "E" + strconv.Itoa(int(s))
}

// e24 departs from the geometric progression that E96 follows.
var e24 = [...]float64{10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91}

// value returns the series' nth value, where the 0th is 1.
func (s ESeries) value(n int) float64 {
	size := int(s)
	step := (n%size + size) % size
	mantissa := math.Pow(10, float64(step)/float64(size))
	if s != E96 {
		mantissa = e24[step*len(e24)/size] / 10
	}
	return notation.Round(mantissa*math.Pow10((n-step)/size), 3)
}

// index is the inverse of value, to within one step.
func (s ESeries) index(value float64) int { return int(math.Round(float64(s) * math.Log10(value))) }

// Between returns the series' values from low to high, in rising order. There
// are none unless both are positive and finite, and the series is a named one.
func (s ESeries) Between(low, high float64) []float64 {
	if s != E12 && s != E24 && s != E96 || !(0 < low && low <= high && high <= math.MaxFloat64) {
		return nil
	}
	const slack = 1e-9 // an end may be a product that has just missed its value
	var values []float64
	for n := s.index(low) - 1; n <= s.index(high)+1; n++ {
		if v := s.value(n); v >= low*(1-slack) && v <= high*(1+slack) {
			values = append(values, v)
		}
	}
	return values
}
