package textfile

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Steps reads FROM:TO:STEP, each by number, and returns at most limit values.
func Steps(text string, limit int, number func(string) (float64, error)) ([]float64, error) {
	var x []float64
	for part := range strings.SplitSeq(text, ":") {
		value, err := number(part)
		if err != nil {
			return nil, err
		}
		x = append(x, value)
	}
	if len(x) != 3 {
		return nil, errors.New("write a range as FROM:TO:STEP with decimal points, such as 0:4:0.5")
	}
	from, to, step := x[0], x[1], x[2]
	count := math.Floor((to-from)/step+1e-9) + 1
	switch {
	case to < from || step <= 0:
		return nil, errors.New("a range must rise by a step above 0, such as 0:4:0.5")
	case count > float64(limit):
		return nil, fmt.Errorf("past the limit of %d values; take a larger step", limit)
	}
	values := make([]float64, int(count))
	for i := range values {
		// Rounding makes three steps of 0.1 read 0.3.
		values[i] = math.Round((from+float64(i)*step)*1e12) / 1e12
	}
	return values, nil
}
