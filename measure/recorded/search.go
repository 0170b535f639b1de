package recorded

import (
	"errors"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/samples"
	"github.com/tipring/tipring/measure"
)

// ErrFaintEcho ends each test that needs an echo in which the stimulus could not be found.
var ErrFaintEcho error = measure.NotShownError{Why: "the echo is too faint to find: over 55 dB down, lost in noise or cancelled, or the recording is of something else"}

// ReadPath is [Read] for a recording of any length, of which it holds a few minutes. The peak is
// that of a 0 dBm0 sine. An echo may rightly be too faint to find. If it is long enough to hold
// the stimulus, that is no error: its capture is Faint, and its tests end with [ErrFaintEcho].
func ReadPath(path Path, r channel.Reader, rateHz int, peak float64) (best *Capture, err error) {
	// Parts overlap by more than the stimulus, so that one of them holds it all.
	const stepSeconds, partSeconds = 100, 200
	tape := samples.Tape{Source: r}
	var failure error
	for seconds, last := 0, false; !last; seconds += stepSeconds {
		tape.Forget(seconds * rateHz)
		part, _, err := tape.Part(seconds*rateHz, (seconds+partSeconds)*rateHz)
		if err != nil {
			return nil, err
		}
		if last = rateHz <= 0 || len(part) < partSeconds*rateHz; !last {
			part = slices.Clone(part) // which the capture keeps
		}
		c, err := Read(measure.Recording{Samples: part, RateHz: rateHz, Peak: peak})
		switch {
		case errors.Is(err, ErrNoStimulus) || errors.Is(err, errTooLittle):
			if failure == nil || errors.Is(err, errTooLittle) {
				failure = err
			}
			if last && best == nil && path == Echo && float64(seconds)+float64(len(part))/float64(rateHz) > 0.9*theProgramme().seconds {
				return &Capture{Summary: Summary{RateHz: rateHz, Faint: true}}, nil
			}
		case err != nil:
			return nil, err
		case best == nil || c.Spoiled < best.Spoiled:
			best = c
			best.StartSeconds, best.surveyLagSeconds = math.Round(1000*(c.StartSeconds+float64(seconds)))/1000, c.surveyLagSeconds+float64(seconds)
		}
	}
	if best == nil {
		return nil, failure
	}
	return best, nil
}
