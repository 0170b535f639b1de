package hybrid

import "math"

// Earth is how equipment at one end of a pair stands to earth (ITU-T G.117).
// Its flaws add up. The zero value floats, and is perfectly balanced.
type Earth struct {
	// Impedance is from tip and ring together to earth: Annex A's Zl.
	Impedance Impedance
	// Conversion is Annex A's factor k: the share of the transverse voltage
	// that appears in the longitudinal path.
	Conversion float64
	// MismatchOhms is the resistance in series with tip less that with ring.
	// What the two have in common is part of the impedances.
	MismatchOhms float64
	// TipPF and RingPF are capacitances from each wire to earth.
	TipPF, RingPF float64
}

// CableEarth is how a cable stands to earth. Its longitudinal resistance is
// that of its two wires in parallel.
type CableEarth struct {
	NanofaradsPerKm   float64 // from both wires together
	MillihenriesPerKm float64 // of both wires with the earth as return
	// ResistanceUnbalancePercent is tip's less ring's, over their mean.
	ResistanceUnbalancePercent float64
	// CapacitanceUnbalancePFPerKm is tip's to earth less ring's.
	CapacitanceUnbalancePFPerKm float64
}

// Pair is a port, its loop and the termination as three conductors: tip, ring
// and earth. Loading coils act on the transverse current alone.
type Pair struct {
	Port      Impedance // transverse
	PortEarth Earth
	Loop      Loop
	Cable     CableEarth // of every section
	LineEarth Earth      // of the termination
}

// Modes splits the voltages of tip and ring into their difference and their mean.
type Modes struct {
	Transverse, Longitudinal complex128
}

// Balanced reports whether the transverse circuit is just what [Loop.Solve]
// takes it for.
func (p Pair) Balanced() bool { return p.PortEarth.balanced() && p.line().balanced() }

func (p Pair) line() *Line { return &Line{p.Loop, p.Cable, p.LineEarth} }

func (e *Earth) balanced() bool {
	return e.Conversion == 0 && e.MismatchOhms == 0 && e.TipPF == 0 && e.RingPF == 0
}

func (l *Line) balanced() bool {
	return l.Earth.balanced() && l.Cable.ResistanceUnbalancePercent == 0 && l.Cable.CapacitanceUnbalancePFPerKm == 0
}

// Solve returns the voltages at the port and across the termination. portEMF
// and lineEMF lie behind each end's impedances. inducedEMF is longitudinal, and
// spread evenly along the cable. The port must have some path to earth.
func (p Pair) Solve(portEMF, lineEMF Modes, inducedEMF complex128, hz float64) (port, line Modes) {
	walk := p.line().walk(lineEMF, inducedEMF, hz)
	source := p.PortEarth.norton(p.Port, portEMF, hz)
	near := source.y.plus(walk.y).inverse().apply(source.j.plus(walk.j))
	far := walk.toFar.apply(near).plus(walk.farOffset)
	return Modes{near[0], near[1]}, Modes{far[0], far[1]}
}

// walk returns the line as the port sees it.
func (l *Line) walk(lineEMF Modes, inducedEMF complex128, hz float64) walker {
	pathKm := l.Loop.PathKm()
	load := l.Earth.norton(l.Loop.Termination, lineEMF, hz)
	walk := walker{norton: load, toFar: identity2}
	if pathKm == 0 {
		emf := vector2{0, inducedEMF}
		walk.j, walk.farOffset = walk.j.plus(walk.y.apply(emf)), vector2{}.minus(emf)
	}
	for i := len(l.Loop.Sections) - 1; i >= 0; i-- {
		s := &l.Loop.Sections[i]
		switch {
		case s.BridgedTap:
			tap := walker{}
			l.cross(&tap, s, 0, hz)
			walk.y = walk.y.plus(tap.y)
		case s.LengthKm > 0:
			l.cross(&walk, s, inducedEMF/complex(pathKm, 0), hz)
		case !s.Coil.IsOpen():
			l.cross(&walk, s, 0, hz)
		}
	}
	return walk
}

// norton returns the equipment as its terminals show it, with emf behind z and
// behind the longitudinal impedance (Figure A.1).
func (e Earth) norton(z Impedance, emf Modes, hz float64) norton {
	k, yt, yl := complex(e.Conversion, 0), admittance(z, hz), admittance(e.Impedance, hz)
	w := walker{norton: norton{
		y: matrix2{yt + k*k*yl, -k * yl, -k * yl, yl},
		j: vector2{emf.Transverse*yt - k*emf.Longitudinal*yl, emf.Longitudinal * yl},
	}}
	if e.MismatchOhms != 0 {
		half := complex(e.MismatchOhms/2, 0)
		w.through(twoPort{a: identity2, b: matrix2{0, half, half, 0}, d: identity2})
	}
	if e.TipPF == 0 && e.RingPF == 0 {
		return w.norton
	}
	s := complex(0, 2*math.Pi*hz*1e-12)
	sum, half := s*complex(e.TipPF+e.RingPF, 0), s*complex((e.TipPF-e.RingPF)/2, 0)
	w.y = w.y.plus(matrix2{sum / 4, half, half, sum})
	return w.norton
}

// shortSiemens takes a short circuit for a micro-ohm.
const shortSiemens = 1e6

func admittance(z Impedance, hz float64) complex128 {
	switch {
	case z.IsOpen():
		return 0
	case z.IsShort():
		return shortSiemens
	}
	return 1 / z.At(hz)
}

// cross walks along a section towards the port.
func (l *Line) cross(w *walker, s *Section, emfPerKm complex128, hz float64) {
	// Over more than this, one mode could outgrow the other past float64.
	const longestKm = 5
	omega, c := 2*math.Pi*hz, s.Cable
	zMutual := complex(c.OhmsPerKm/2*l.Cable.ResistanceUnbalancePercent/100/2, 0)
	yMutual := complex(0, omega*l.Cable.CapacitanceUnbalancePFPerKm*1e-12/2)
	z := matrix2{complex(c.OhmsPerKm, omega*c.MillihenriesPerKm*1e-3), zMutual, zMutual, complex(c.OhmsPerKm/4, omega*l.Cable.MillihenriesPerKm*1e-3)}
	y := matrix2{complex(c.MicrosiemensPerKm*1e-6, omega*c.NanofaradsPerKm*1e-9), yMutual, yMutual, complex(0, omega*l.Cable.NanofaradsPerKm*1e-9)}

	for km, coil := range s.backward() {
		if coil != nil {
			w.through(twoPort{a: identity2, b: matrix2{coil.At(hz), 0, 0, 0}, d: identity2})
		}
		if pieces := math.Ceil(km / longestKm); pieces > 0 {
			piece := coupledLine(z, y, vector2{0, emfPerKm}, km/pieces)
			for range int(pieces) {
				w.through(piece)
			}
		}
	}
}
