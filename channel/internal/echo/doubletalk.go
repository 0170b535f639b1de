package echo

// powers are those of one block.
type powers struct {
	far, noise                 float64
	send                       float64 // with the echo in it
	estimate                   float64 // what the filter takes off
	filter, learner, candidate float64 // what each set of taps leaves of send
	carrier                    bool    // the near end sends one
}

// surelyNear reports a carrier, or a send level that no echo has, since a hybrid has no gain.
//
// What is received may then be the near end's own signal, back from the far hybrid. If that is
// a tone or a modem, it predicts the near end well, and taps that learnt from it would cancel that.
func (p *powers) surelyNear() bool { return p.carrier || p.send > clearly*p.far }

// verdict says what to do with the taps.
type verdict uint8

const (
	carryOn  verdict = iota
	promote          // the filter moves towards the learner's
	nominate         // the candidate takes the learner's, and goes on trial
	elect            // the filter takes the candidate's
	restore          // the learner has gone astray, and takes the filter's
	discard          // the filter adds more echo than it removes
)

const (
	// Double talk is a residue this many times the expected one.
	talkMargin     = 8
	hangoverBlocks = 8

	// One power is clearly more than another if it is twice as much.
	clearly     = 2.0
	trialBlocks = 10
	smoothing   = 0.125

	// The leak falls to a lower reading at this rate, and rises by a factor a block.
	leakFall, leakRise = 0.08, 1.06
	emptyGain          = 1e-5 // −50 dB
	leastLeak          = 1e-7
)

// detector finds double talk, and keeps what the learner makes of it out of the
// filter.
//
// A new echo path looks like double talk too. It is not enough that the
// learner is ahead, for it can follow a near vowel from block to block. A frozen
// copy cannot: if one stays clearly ahead throughout a trial, the path is new.
type detector struct {
	leak     float64 // the filter's residue over the far power, in single talk
	hangover int     // blocks until double talk is over
	recent   powers  // smoothed
	trial    powers  // summed over the trial
	toTry    int     // blocks until the trial is over
}

func (d *detector) onTrial() bool { return d.toTry > 0 }

// interrupt notes double talk that is beyond doubt.
func (d *detector) interrupt() { d.hangover, d.toTry = hangoverBlocks, 0 }

func (d *detector) judge(p powers) verdict {
	recent := &d.recent
	recent.send += smoothing * (p.send + quiet - recent.send)
	recent.filter += smoothing * (p.filter + quiet - recent.filter)
	recent.learner += smoothing * (p.learner + quiet - recent.learner)
	recent.far += smoothing * (p.far - recent.far)
	recent.estimate += smoothing * (p.estimate + 1e-3*quiet - recent.estimate)
	// An empty filter has nothing to lose, and a line that was open may have been closed.
	if recent.estimate < emptyGain*recent.far+quiet && clearly*p.send < p.far && clearly*p.learner < p.filter {
		d.leak, d.hangover = 1, 0
	}
	doubleTalk := d.detect(p)

	switch {
	case d.onTrial() && d.wins(p):
		d.leak = min(max(d.leak, d.trial.candidate/d.trial.far), 1)
		recent.filter = min(recent.filter, recent.learner)
		return elect
	case !doubleTalk && recent.learner < recent.filter && p.learner <= p.filter:
		recent.filter, d.toTry = recent.learner, 0
		return promote
	case recent.filter > 2*clearly*recent.send, doubleTalk && p.filter > talkMargin*(p.send+noiseMargin*p.noise) && p.filter > p.far/100:
		recent.filter, d.leak = recent.send, 1
		return discard
	case recent.learner > clearly*recent.filter:
		recent.learner = recent.filter
		return restore
	case !d.onTrial() && recent.filter > clearly*recent.learner:
		d.trial, d.toTry = powers{}, trialBlocks
		return nominate
	}
	return carryOn
}

// detect reports double talk, and follows the leak when there is none.
func (d *detector) detect(p powers) bool {
	expected, noise := d.leak*p.far, noiseMargin*p.noise
	d.hangover = max(d.hangover-1, 0)
	switch {
	case p.filter > talkMargin*expected+noise:
		d.hangover = hangoverBlocks
	case p.filter < expected:
		d.leak += leakFall * (p.filter/p.far + leastLeak - d.leak)
	case d.hangover == 0 && p.filter > expected+noise:
		d.leak = min(leakRise*d.leak, 1)
	}
	return d.hangover > 0
}

// wins adds a block to the trial, and reports whether the candidate has won it.
func (d *detector) wins(p powers) bool {
	d.trial.far += p.far
	d.trial.filter += p.filter + quiet
	d.trial.candidate += p.candidate + quiet
	if d.trial.filter < clearly*d.trial.candidate {
		d.toTry = 0
		return false
	}
	d.toTry--
	return d.toTry == 0
}
