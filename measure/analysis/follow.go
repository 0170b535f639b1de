package analysis

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/samples"
)

const (
	second = channel.FrameRateHz
	// The sent signal is taken a minute at a time. The last may be half as long again.
	minute = 60 * second
)

// A follower goes through a call, and keeps what each minute shows of the echo.
type follower struct {
	sent, heard samples.Tape
	seeksTone   bool

	centres  []int // the lags around which an echo is sought
	searched bool  // every lag has been tried, on a minute that could show one
	wide     bool  // some of the signal could

	stretches []stretch
	clearest  *reading
	ambiguous *AmbiguousError

	tone           *ToneEcho
	unansweredTone bool
	mostPeriodic   int
}

// A stretch is an [EchoStretch] that the next minute may go on with.
type stretch struct {
	span
	lag, lastLag int
	standing     int
	sent, echo   float64 // energies
}

type span struct{ from, to int }

func (f *follower) follow() error {
	for from, last := 0, false; !last; from += minute {
		sent, _, err := f.sent.Part(from, from+minute+minute/2)
		if err != nil {
			return err
		}
		if last = len(sent) < minute+minute/2; !last {
			sent = sent[:minute]
		}
		if err := f.take(sent, from); err != nil {
			return err
		}
		f.sent.Forget(from + minute)
		f.heard.Forget(from + minute + slices.Min(f.centres) - 2*reach)
	}
	return nil
}

func (f *follower) take(sent []float32, from int) error {
	timeable := levelled(sent)
	periodic := blankPeriodic(timeable, sent)
	if !f.searched {
		heard, _, err := f.heard.Part(from, from+minute)
		if err != nil {
			return err
		}
		if from == 0 && min(len(sent), len(heard)) < 2*segment {
			return errTooShort
		}
		f.centres, f.searched = findCentres(timeable[:min(len(sent), minute)], levelled(heard))
	}
	heard, start, err := f.heard.Part(from+slices.Min(f.centres)-reach, from+len(sent)+slices.Max(f.centres)+reach)
	if err != nil {
		return err
	}
	p := pair{sent: sent, heard: heard, timeable: timeable, zero: from - start, opens: from == 0}
	if n := len(f.stretches); n > 0 {
		p.known = new(f.stretches[n-1].lastLag + p.zero)
	}
	runs, others, wide := p.findRuns(f.centres)
	f.wide = f.wide || wide
	for i, r := range runs {
		if got := p.read(r, others, f.isClearest(r)); got != nil {
			f.keep(got, from, p.zero, i == 0)
		}
	}
	if n := len(f.stretches); n > 0 {
		if f.centres = []int{0}; abs(f.stretches[n-1].lastLag) > reach-second/4 {
			f.centres[0] = f.stretches[n-1].lastLag
		}
	} else if f.seeksTone && (from == 0 || f.tone == nil && periodic > 0 || periodic > f.mostPeriodic) {
		tone, err := FindToneEcho(sent, heard[min(max(p.zero, 0), len(heard)):])
		if f.unansweredTone = f.unansweredTone || errors.Is(err, ErrNoEcho); err == nil {
			f.tone, f.mostPeriodic = &tone, periodic
		}
	}
	return nil
}

// isClearest wants a run to be clearly so, since each that is gets a second search.
func (f *follower) isClearest(r run) bool {
	c := f.clearest
	return c == nil || r.standing < c.standing || r.standing == c.standing && r.height > 1.1*c.height
}

// keep takes a reading of the minute that starts at from.
func (f *follower) keep(r *reading, from, zero int, first bool) {
	if r.ambiguous != nil {
		f.ambiguous = cmp.Or(f.ambiguous, r.ambiguous)
		return
	}
	if f.isClearest(r.run) {
		f.clearest = r
	}
	s := stretch{span{from + r.from, from + r.to}, r.lag - zero, r.lastLag - zero, r.standing, r.sentEnergy, r.sentEnergy * dsp.Power(-r.echo.LossDB)}
	if n := len(f.stretches); first && n > 0 && f.stretches[n-1].standing == s.standing && abs(f.stretches[n-1].lastLag-s.lag) <= sameLag {
		last := &f.stretches[n-1]
		last.to, last.lastLag, last.sent, last.echo = s.to, s.lastLag, last.sent+s.sent, last.echo+s.echo
		return
	}
	f.stretches = append(f.stretches, s)
}

func (f *follower) echo() (Echo, error) {
	switch {
	case f.clearest != nil:
	case f.ambiguous != nil:
		return Echo{}, f.ambiguous
	case f.wide:
		return Echo{}, ErrNoEcho
	default:
		return Echo{}, ErrNarrowBand
	}
	echo := f.clearest.echo
	for _, s := range f.stretches {
		if s.standing == f.clearest.standing {
			echo.Stretches = append(echo.Stretches, EchoStretch{float64(s.from) / second, float64(s.to) / second, msOf(s.lag), dsp.PowerDB(s.sent / s.echo)})
		}
	}
	return echo, nil
}
