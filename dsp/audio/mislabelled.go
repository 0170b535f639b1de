package audio

import "math"

// likelierLaw returns the G.711 law that fits bytes said to be linear far better
// than that does, or 0. Rightly decoded sound is easier to predict.
func likelierLaw(stated Encoding, data []byte) Encoding {
	const clearly = 4 // 6 dB
	likeliest, least := Encoding(0), unpredicted(stated, data)/clearly
	for _, law := range []Encoding{MuLaw, ALaw} {
		if share := unpredicted(law, data); share < least {
			likeliest, least = law, share
		}
	}
	return likeliest
}

// unpredicted is the share of the power that a second-order predictor leaves. It is NaN for silence.
func unpredicted(e Encoding, data []byte) float64 {
	x := make([]float32, len(data))
	e.decode(x, data)
	var mean float64
	for _, v := range x {
		mean += float64(v) / float64(len(x))
	}
	var r [3]float64
	for lag := range r {
		for i := lag; i < len(x); i++ {
			r[lag] += (float64(x[i]) - mean) * (float64(x[i-lag]) - mean)
		}
	}
	if r[0] < 1e-9 {
		return math.NaN()
	}
	k1 := r[1] / r[0]
	k2 := (r[2]/r[0] - k1*k1) / (1 - k1*k1)
	return (1 - k1*k1) * (1 - k2*k2)
}
