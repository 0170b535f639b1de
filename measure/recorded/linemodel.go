package recorded

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// parameters describe a network, a cable and its termination. Those that cannot be
// negative are held as roots or logarithms.
type parameters [parameterCount]float64

const (
	delayUs = iota
	gainDB
	rootKm
	logOhmsPerKm
	logInductance // against the usual cable's
	logRs
	logRp
	logCp // of microfarads
	rootPerMicrofarad
	rootMillihenries
	parameterCount
)

// A kind of termination has the parameters below it.
type kind int

const (
	resistor      kind = logRs + 1
	threeElements kind = logCp + 1
	blocked       kind = rootPerMicrofarad + 1 // with a capacitor in series
	inductive     kind = rootMillihenries + 1
)

// What is known beforehand: each parameter's usual value and its deviation.
var (
	usual     = parameters{logOhmsPerKm: math.Log(200), logRs: math.Log(400), logRp: math.Log(800), logCp: math.Log(0.12)}
	deviation = parameters{1e4, 0.05, 10, 0.6, 0.08, 2, 2, 2, 2, 10}
)

// offLevelDeviations widens the gain's deviation to 2 dB.
const offLevelDeviations = 40

func (p *parameters) network(sign, hz float64) complex128 {
	return cmplx.Rect(sign*dsp.Amplitude(p[gainDB]), -2*math.Pi*hz*p[delayUs]*1e-6)
}

func (p *parameters) loop(k kind) hybrid.Loop {
	parts := []hybrid.Impedance{hybrid.Resistor(math.Exp(p[logRs]))}
	if k >= threeElements {
		parts = append(parts, hybrid.Parallel(hybrid.Resistor(math.Exp(p[logRp])), hybrid.Capacitor(math.Exp(p[logCp])*1e-6)))
	}
	if k >= blocked {
		parts = append(parts, hybrid.Capacitor(1e-6/(p[rootPerMicrofarad]*p[rootPerMicrofarad]+1e-6)))
	}
	if k >= inductive {
		parts = append(parts, hybrid.Inductor((p[rootMillihenries]*p[rootMillihenries]+1e-6)*1e-3))
	}
	cable := hybrid.Cable{OhmsPerKm: math.Exp(p[logOhmsPerKm]), MillihenriesPerKm: 0.66 * math.Exp(p[logInductance]), NanofaradsPerKm: 50, MicrosiemensPerKm: 0.5}
	return hybrid.Loop{Sections: []hybrid.Section{{Cable: cable, LengthKm: p[rootKm] * p[rootKm]}}, Termination: hybrid.Series(parts...)}
}

// lineFit is one explanation of an echo.
type lineFit struct {
	p          parameters
	kind       kind
	sign       float64
	offLevel   bool // the port's gains, or the recording's, are not the scenario's
	chiSquared float64
	score      float64 // with a charge for each parameter
}

func (f lineFit) impedance() hybrid.Impedance {
	return f.p.loop(f.kind).AsImpedance("the recorded line")
}

func (e *echo) model(p parameters, k kind) []complex128 {
	loop, z := p.loop(k), make([]complex128, len(e.bands))
	for i, b := range e.bands {
		z[i] = loop.InputImpedance(b.hz)
	}
	return z
}

func (b band) echo(z complex128) complex128 { return (b.open*z + b.short*b.port) / (z + b.port) }

// residuals are in deviations, of the bands and then of the parameters.
func (e *echo) residuals(f lineFit) (r []float64) {
	for i, z := range e.model(f.p, f.kind) {
		b := e.bands[i]
		miss := b.echo(z)*f.p.network(f.sign, b.hz) - b.gain
		r = append(r, real(miss)/b.noise, imag(miss)/b.noise)
	}
	for i := range int(f.kind) {
		r = append(r, (f.p[i]-usual[i])/deviation[i])
	}
	if f.offLevel {
		r[2*len(e.bands)+gainDB] /= offLevelDeviations
	}
	return r
}

// fitAll starts each kind of termination at several lengths.
func (e *echo) fitAll() (fits []lineFit) {
	const chargeEach, leastRestarts, mostRestarts = 5, 20, 200
	for _, km := range []float64{0.05, 0.5, 1.2, 2.5, 4, 6.5} {
		for _, start := range []struct {
			kind kind
			ohms float64
		}{{resistor, 150}, {resistor, 600}, {resistor, 1200}, {resistor, 20000}, {threeElements, 250}, {blocked, 600}, {inductive, 300}} {
			f := lineFit{p: usual, kind: start.kind}
			f.p[rootKm], f.p[logRs], f.p[rootPerMicrofarad], f.p[rootMillihenries] = math.Sqrt(km), math.Log(start.ohms), 0.5, 2
			fits = append(fits, e.refine(e.timed(f), noneHeld))
		}
		// A level that is far off may leave no minimum near the true one.
		for _, dB := range []float64{-2.5, 2.5} {
			for _, k := range []kind{resistor, threeElements} {
				f := lineFit{p: usual, kind: k, offLevel: true}
				f.p[rootKm], f.p[gainDB] = math.Sqrt(km), dB
				fits = append(fits, e.refine(e.refine(e.timed(f), gainDB), noneHeld))
			}
		}
	}
	least := math.Inf(1)
	for _, f := range fits {
		least = min(least, f.chiSquared)
	}
	// A line that is near the balance network leaves an echo of any shape, and many false minima.
	random := rand.New(rand.NewPCG(1, 2))
	for try := 0; try < mostRestarts && (try < leastRestarts || least > 1.6*float64(2*len(e.bands))); try++ {
		f := lineFit{p: usual, kind: threeElements}
		for _, i := range []int{logOhmsPerKm, logRs, logRp, logCp} {
			f.p[i] += 0.6 * random.NormFloat64()
		}
		f.p[rootKm] = 0.1 + 2*random.Float64()*random.Float64()
		fits = append(fits, e.refine(e.timed(f), noneHeld))
		least = min(least, fits[len(fits)-1].chiSquared)
	}
	for _, f := range slices.SortedFunc(slices.Values(fits), func(a, b lineFit) int { return cmp.Compare(a.chiSquared, b.chiSquared) })[:leastRestarts] {
		f.offLevel = true
		fits = append(fits, e.refine(f, noneHeld))
		least = min(least, fits[len(fits)-1].chiSquared)
	}
	for i, f := range fits {
		if fits[i].score = f.chiSquared/max(least/float64(2*len(e.bands)), 1) + chargeEach*float64(f.kind); f.offLevel {
			fits[i].score += 3 * chargeEach
		}
	}
	return fits
}

// timed gives a fit the delay and the sign at which it is most like the echo.
func (e *echo) timed(f lineFit) lineFit {
	const reachUs, stepUs = 1500.0, 12
	cross := e.model(f.p, f.kind)
	for i, b := range e.bands {
		cross[i] = b.gain * cmplx.Conj(b.echo(cross[i]))
	}
	// The marks are timed by the whole echo, whose delay includes the filters'.
	f.sign = 1
	most, spacingHz := 0.0, e.bands[1].hz-e.bands[0].hz
	for us := -2 * reachUs; us <= reachUs; us += stepUs {
		sum, turn, step := 0.0, cmplx.Rect(1, 2*math.Pi*e.bands[0].hz*us*1e-6), cmplx.Rect(1, 2*math.Pi*spacingHz*us*1e-6)
		for _, z := range cross {
			sum, turn = sum+real(z*turn), turn*step
		}
		if math.Abs(sum) > most {
			most, f.sign, f.p[delayUs] = math.Abs(sum), math.Copysign(1, sum), us
		}
	}
	return f
}

const noneHeld = -1

// refine moves all the parameters but one by Levenberg and Marquardt's method.
func (e *echo) refine(f lineFit, held int) lineFit {
	const nudge = 1e-6
	var free []int
	for i := range int(f.kind) {
		if i != held {
			free = append(free, i)
		}
	}
	r, n := e.residuals(f), len(free)
	f.chiSquared = floats.Dot(r, r)
	slopes, damping := mat.NewDense(n, len(r), nil), 1e-3
	for range 60 {
		for i := range n {
			nudged := f
			nudged.p[free[i]] += nudge
			floats.Scale(1/nudge, floats.SubTo(slopes.RawRowView(i), r, e.residuals(nudged)))
		}
		var normal mat.SymDense
		var downhill, step mat.VecDense
		normal.SymOuterK(1, slopes)
		downhill.MulVec(slopes, mat.NewVecDense(len(r), r))
		before := f.chiSquared
		for ; damping < 1e6 && f.chiSquared == before; damping *= 8 {
			damped := mat.NewSymDense(n, nil)
			damped.CopySym(&normal)
			for i := range n {
				damped.SetSym(i, i, normal.At(i, i)*(1+damping))
			}
			var factors mat.Cholesky
			if !factors.Factorize(damped) || factors.SolveVecTo(&step, &downhill) != nil {
				continue
			}
			next := f
			for i, k := range free {
				next.p[k] += step.AtVec(i)
			}
			if !next.p.sane() {
				continue
			}
			if rest := e.residuals(next); floats.Dot(rest, rest) < before {
				f, r, damping = next, rest, damping/80
				f.chiSquared = floats.Dot(r, r)
			}
		}
		if before-f.chiSquared < 1e-4*before {
			break
		}
	}
	return f
}

// sane keeps a wild step from overflowing.
func (p *parameters) sane() bool {
	for i, x := range p {
		if !(math.Abs(x-usual[i]) < 40*deviation[i] || i == gainDB && math.Abs(x) < 20) {
			return false
		}
	}
	return math.Abs(p[rootKm]) < 6
}
