package hybrid

import "math"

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
