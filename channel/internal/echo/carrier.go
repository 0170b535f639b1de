package echo

// A carrier's power stays within steadiness from block to block, for longer than a residue's does while it is learnt.
const steadiness, steadyBlocks = 1.1, 8

// swing is how far its power may move once it is found, as when an extension is lifted.
const swing = 4

// carrier finds a tone or a modem at the near end, and holds on to it for as long as it lasts.
//
// In a duplex call the far modem may be the louder, so levels prove nothing. The learner would
// find the near one's own echo among what is received, and cancel it with that.
type carrier struct {
	last, level float64 // powers: of the last residue, and of the carrier if there is one
	steady      int     // blocks in a row
}

func alike(a, b, factor float64) bool { return a < factor*b && b < factor*a }

// holds reports whether a block has a carrier.
func (c *carrier) holds(p *powers, leak float64) bool {
	noise := 2 * noiseMargin * p.noise
	if c.steady++; p.filter < min(muteMargin*leak, loudestMuted)*p.far+noise || !alike(p.filter, c.last, steadiness) {
		c.steady = 0
	}
	switch c.last = p.filter; {
	case c.steady >= steadyBlocks:
		c.level = p.filter
	case p.filter < noise || !alike(p.filter, c.level, swing):
		c.level = 0
	}
	return c.level > 0
}
