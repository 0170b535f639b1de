package dsp

// NewResampler returns a flat path between two rates, and how many of its
// outputs come before the time of its first input.
func NewResampler(fromHz, toHz int) (path *Path, lead int, err error) {
	lower := max(min(fromHz, toHz), 1)
	lead = (LookAhead*toHz + lower - 1) / lower
	path, err = NewPath(PathSpec{
		Response: func(float64) complex128 { return 1 },
		InRateHz: fromHz, OutRateHz: toHz, LatencySeconds: float64(lead) / float64(toHz),
	})
	return path, lead, err
}

// Resample returns a whole signal at another rate, aligned with it and as long.
// At the same rate, it returns src itself.
func Resample(src []float32, fromHz, toHz int) ([]float32, error) {
	if fromHz == toHz {
		return src, nil
	}
	path, lead, err := NewResampler(fromHz, toHz)
	if err != nil {
		return nil, err
	}
	outputs := int(int64(len(src)) * int64(toHz) / int64(fromHz))
	dst := make([]float32, lead+outputs)
	path.Add(dst[:outputs], src)
	path.Add(dst[outputs:], make([]float32, (lead+1)*fromHz/toHz+1))
	return dst[lead:], nil
}
