package hybrid_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tipring/tipring/hybrid"
)

func TestASeriesBetweenTwoValuesIsThatOfIEC60063(t *testing.T) {
	for _, c := range []struct {
		series    hybrid.ESeries
		low, high float64
		want      []float64
	}{
		{hybrid.E12, 680, 1500, []float64{680, 820, 1000, 1200, 1500}},
		{hybrid.E24, 25e-9, 47 * 1e-9, []float64{27e-9, 30e-9, 33e-9, 36e-9, 39e-9, 43e-9, 47e-9}},
		{hybrid.E96, 9.5, 10.5, []float64{9.53, 9.76, 10, 10.2, 10.5}},
		{hybrid.E12, 101, 119, nil},
		{hybrid.E12, 0, 10, nil},
		{hybrid.E12, 1, math.Inf(1), nil},
		{hybrid.AnyValue, 1, 10, nil},
	} {
		if got := c.series.Between(c.low, c.high); !slices.Equal(got, c.want) {
			t.Errorf("%v from %g to %g: got %v, want %v", c.series, c.low, c.high, got, c.want)
		}
	}
}
