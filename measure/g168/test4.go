package g168

import "github.com/tipring/tipring/measure"

// test4 is the leak rate: what two minutes of silence take from the taps.
var test4 = clause{name: "4", needs: NLPOff | Freeze, grade: measure.Secondary, try: func(s Spec, c Case) (curve, error) {
	before := []part{reset(NLPOff), c.converged(), rest, c.residue(free)}
	drain := rest // so that no offset is left in the tail when learning resumes
	drain.zeros = true
	t, err := s.run(c, append(before, drain, part{seconds: 120, flags: NLPOff, zeros: true}, rest, c.residue(free)), false)
	if err != nil {
		return curve{}, err
	}
	m, start := newMeter(t.sout, s.Law), 0
	for _, p := range before[:3] {
		start += frames(p.seconds)
	}
	m.highest(start)
	t.parts[len(t.parts)-1] = c.residue(m.highest(start+frames(before[3].seconds)) + 10)
	return t.read(s.Law), nil
}}
