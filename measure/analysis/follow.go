package analysis

import (
	"cmp"
	"errors"
	"math"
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

// A stretch is the part of an [EchoStretch] that one run shows.
type stretch struct {
	span
	lag, lastLag int
	standing     int
	sent, echo   float64 // energies
}

func (s stretch) lossDB() float64 { return dsp.PowerDB(s.sent / s.echo) }

type span struct{ from, to int }

// brief is true of what one sound could fill.
func (s span) brief() bool { return s.to-s.from <= 2*second }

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
	for _, r := range runs {
		if got := p.read(r, others, f.isClearest(r)); got != nil {
			f.keep(got, from, p.zero)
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
func (f *follower) keep(r *reading, from, zero int) {
	if r.ambiguous != nil {
		f.ambiguous = cmp.Or(f.ambiguous, r.ambiguous)
		return
	}
	if f.isClearest(r.run) {
		f.clearest = r
	}
	f.stretches = append(f.stretches, stretch{span{from + r.from, from + r.to}, r.lag - zero, r.lastLag - zero, r.standing, r.sentEnergy, r.sentEnergy * dsp.Power(-r.echo.LossDB)})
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
	var joined []stretch
	for _, s := range f.stretches {
		// A delay that moves keeps its loss. What is brief and does not is a chance likeness.
		const sameLossDB = 6
		switch last := len(joined) - 1; {
		case s.standing != f.clearest.standing, s.brief() && math.Abs(s.lossDB()-echo.LossDB) > sameLossDB:
		case last >= 0 && abs(joined[last].lastLag-s.lag) <= sameLag:
			j := &joined[last]
			j.to, j.lastLag, j.sent, j.echo = s.to, s.lastLag, j.sent+s.sent, j.echo+s.echo
		default:
			joined = append(joined, s)
		}
	}
	for _, s := range joined {
		echo.Stretches = append(echo.Stretches, EchoStretch{float64(s.from) / second, float64(s.to) / second, msOf(s.lag), s.lossDB()})
	}
	return echo, nil
}
