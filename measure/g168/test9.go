package g168

import "github.com/tipring/tipring/measure"

// test9 is comfort noise, which must follow the background down and up. Its
// points are means over 700 ms.
var test9 = clause{name: "9", grade: measure.Secondary, levelDBm0: -10, try: func(s Spec, c Case) (curve, error) {
	const burstSeconds, toleranceDB = 2, 2
	var parts []part
	for _, step := range []struct{ seconds, dBm0 float64 }{{30, -45}, {10, -55}, {10, -45}} {
		noise := signal{nearNoise, step.dBm0}
		parts = append(parts, part{seconds: step.seconds, near: noise}, part{seconds: burstSeconds, far: signal{farNoise, c.LevelDBm0}, near: noise})
	}
	t, err := s.run(c, parts, false)
	if err != nil {
		return curve{}, err
	}
	got, out, noise, start, window := newCurve(), newMeter(t.sout, s.Law), newMeter(t.near, s.Law), 0, frames(0.7)
	for _, p := range parts {
		end := start + frames(p.seconds)
		for from := start + (end-start)%window; from < end; from += window {
			least, most := -free, free
			if p.far.source != nil && from+window == end {
				least, most = noise.mean(from, end)-toleranceDB, noise.mean(from, end)+toleranceDB
			}
			got.add(from, from+window, out.mean(from, from+window), least, most)
		}
		start = end
	}
	return got, nil
}}
