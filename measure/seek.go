package measure

import (
	"cmp"
	"math"
	"slices"
)

// highestQ is that of the sharpest resonance which a search is sure to read rightly.
const highestQ = 200

// Seek returns a sweep's points, with a tone added wherever a survey of the same
// quantity is worse than they are. It judges by the running test's mask, with the
// user's own limits. Its tones wait until the sharpest resonance has settled.
func (b *Bench) Seek(points []Point, s Survey, read func(hz float64) Reading) []Point {
	return b.seek(points, s, 0.05, read)
}

func (b *Bench) seek(points []Point, s Survey, clearly float64, read func(hz float64) Reading) []Point {
	if b.replay.on && len(points) > 0 {
		return (&search{b.mask, b.worse, clearly}).adopt(points, s)
	}
	defer func() { b.settleSeconds = 0 }()
	return (&search{b.mask, b.worse, clearly}).complete(points, s, func(hz float64) Reading {
		b.settleSeconds = min(5*highestQ/(math.Pi*hz), surveySeconds)
		return read(hz)
	})
}

// Complete is [Bench.Seek] for any mask, with tones that wait no longer than others.
func (s Survey) Complete(points []Point, mask Mask, read func(hz float64) Reading) []Point {
	return (&search{mask, Lower, 0.05}).complete(points, s, read)
}

type search struct {
	mask  Mask
	worse Worse
	// clearly is how much worse a survey must be for a tone to be worth its time.
	clearly float64
}

// merit is the margin or, if the test has no limit, how good the value is.
func (s *search) merit(p Point) float64 { return s.meritAt(p.X, p.Value) }

func (s *search) meritAt(hz, value float64) float64 {
	if !s.mask.Limited() {
		return s.worse.merit(value)
	}
	return s.mask.margin(hz, value)
}

// merits returns that of each line. Under the noise a survey shows too little loss, and a tone would find nothing.
func (s *search) merits(survey Survey) []float64 {
	merits := make([]float64, len(survey))
	for i, line := range survey {
		if merits[i] = math.Inf(1); !line.AtFloor {
			merits[i] = s.meritAt(line.X, line.Value)
		}
	}
	return merits
}

func (s *search) worst(points []Point) (index int, merit float64) {
	merit = math.Inf(1)
	for i, p := range points {
		if m := s.merit(p); m < merit {
			index, merit = i, m
		}
	}
	return index, merit
}

func byX(p Point, x float64) int { return cmp.Compare(p.X, x) }

// from returns the index of the first line at or above a frequency.
func (s Survey) from(hz float64) int {
	k, _ := slices.BinarySearchFunc(s, hz, byX)
	return k
}

// beside returns the lines from the first of the points up to the last.
func (s Survey) beside(points []Point) Survey {
	return s[s.from(points[0].X):s.from(points[len(points)-1].X)]
}

func (s *search) complete(points []Point, survey Survey, read func(hz float64) Reading) []Point {
	const mostTones, apartHz = 3, 15
	if len(points) == 0 {
		return points
	}
	if survey = survey.beside(points); len(survey) == 0 {
		return points
	}
	s.settle(points, survey, read)
	merits := s.merits(survey)
	for range mostTones {
		k := slices.Index(merits, slices.Min(merits))
		_, swept := s.worst(points)
		if k < 0 || !(merits[k] < swept-s.clearly) {
			break
		}
		found := Point{X: vertex(survey, merits, k)}
		found.Reading = read(found.X)
		if !found.AtFloor && s.merit(found) < swept {
			found = s.descend(found, points[0].X, points[len(points)-1].X, read)
		}
		if i, had := slices.BinarySearchFunc(points, found.X, byX); !had && !found.AtFloor && s.merit(found) < swept {
			points = slices.Insert(points, i, found)
		}
		for i, line := range survey {
			if math.Abs(line.X-found.X) < apartHz {
				merits[i] = math.Inf(1)
			}
		}
	}
	return points
}

// descend moves a tone by half hertz while that makes it clearly worse: a survey's
// noise can misplace a sharp peak by a line or two.
func (s *search) descend(p Point, lowHz, highHz float64, read func(hz float64) Reading) Point {
	for _, stepHz := range []float64{-0.5, 0.5} {
		start := p.X
		for range 4 {
			next := Point{X: math.Round((p.X+stepHz)*100) / 100}
			if next.X < lowHz || next.X > highHz {
				break
			}
			if next.Reading = read(next.X); next.AtFloor || !(s.merit(next) < s.merit(p)-s.clearly) {
				break
			}
			p = next
		}
		if p.X != start {
			break
		}
	}
	return p
}

// settle reads the worst points again while they are worse than the survey: a
// resonance beside a tone may still have been ringing.
func (s *search) settle(points []Point, survey Survey, read func(hz float64) Reading) {
	var done []int
	for range 3 {
		i, merit := s.worst(points)
		beside := Point{X: points[i].X, Reading: survey[min(survey.from(points[i].X), len(survey)-1)].Reading}
		if points[i].AtFloor || beside.AtFloor || slices.Contains(done, i) || !(merit < s.merit(beside)-4*s.clearly) {
			return
		}
		points[i].Reading, done = read(points[i].X), append(done, i)
	}
}

// vertex places a least merit between the lines, by the parabola through three.
func vertex(survey Survey, merits []float64, k int) (hz float64) {
	if hz = survey[k].X; k > 0 && k+1 < len(survey) {
		below, above := merits[k-1]-merits[k], merits[k+1]-merits[k]
		if bend := below + above; bend > 0 && !math.IsInf(bend, 1) {
			hz += (survey[k+1].X - hz) * (below - above) / (2 * bend)
		}
	}
	// Tenths would now and then lock to the codec's clock.
	return math.Round(hz*10)/10 + 0.01
}
