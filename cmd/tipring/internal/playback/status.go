package playback

import (
	"fmt"
	"strings"

	"github.com/tipring/tipring/dsp"
)

// Status is what the card has played so far.
type Status struct {
	Seconds   float64
	PeakDBFS  float64 // since the last status
	Underruns int64
	Overflows int64 // gaps in what the microphone gave

	hasMic bool
}

// Status reads the counters, and starts the peak afresh.
func (p *Player) Status() Status {
	return Status{
		Seconds:   float64(p.out.read.Load()) / float64(p.RateHz),
		PeakDBFS:  dsp.AmplitudeDB(float64(p.peak.Swap(0)) / fullScale),
		Underruns: p.underruns.Load(),
		Overflows: p.overflows.Load(),
		hasMic:    p.hasMic,
	}
}

// Gaps gives the count of underruns and, with a microphone, of its overflows.
func (s Status) Gaps() string {
	if s.hasMic {
		return fmt.Sprintf("overflows: %d, underruns: %d", s.Overflows, s.Underruns)
	}
	return fmt.Sprintf("underruns: %d", s.Underruns)
}

// Meter draws the status as a line. The bar is full at the limiter's ceiling.
func (s Status) Meter() string {
	const cells, dBPerCell, floorDBFS = 30, 2, -99
	lit := min(max(cells+int((s.PeakDBFS-CeilingDBFS)/dBPerCell), 0), cells)
	tenths := int(10 * s.Seconds)
	return fmt.Sprintf("%d:%02d.%d [%-*s] %3.0f dBFS  %s",
		tenths/600, tenths/10%60, tenths%10, cells, strings.Repeat("#", lit), max(s.PeakDBFS, floorDBFS), s.Gaps())
}
