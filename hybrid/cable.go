package hybrid

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strings"

	"github.com/tipring/tipring/internal/suggest"
)

// Cable holds the primary constants of a pair, taken around the loop. They do
// not vary with frequency.
type Cable struct {
	OhmsPerKm         float64
	MillihenriesPerKm float64
	NanofaradsPerKm   float64
	MicrosiemensPerKm float64
}

// NamedCable is a cable that [LookUpCable] knows.
type NamedCable struct {
	Name string
	Cable
	Source string // where the values come from
}

// NamedCables lists the cables that have a name.
func NamedCables() []NamedCable {
	const partly, fitted = "R secondary; L and C unconfirmed", "R secondary (7 CFR 1755.403); L and C derived from V.56bis's loops"
	return []NamedCable{
		{"0.32mm", Cable{434, 0.65, 50, 0}, partly},
		{"0.4mm", Cable{275, 0.65, 50, 0}, partly},
		{"0.5mm", Cable{168, 0.7, 50, 1}, "Q.552 I.8"},
		{"0.63mm", Cable{109, 0.65, 50, 0}, partly},
		{"0.9mm", Cable{55, 0.65, 50, 0}, partly},
		{"26awg", Cable{273.3, 0.613, 51.57, 0}, fitted},
		{"24awg", Cable{170.3, 0.613, 51.57, 0}, fitted},
		{"22awg", Cable{106.3, 0.613, 51.57, 0}, fitted},
		{"19awg", Cable{52.8, 0.613, 51.57, 0}, fitted},
	}
}

// AtCelsius returns the cable at another temperature than 20 °C. Copper's
// resistance rises by 0.40 % a degree.
func (c Cable) AtCelsius(celsius float64) Cable {
	c.OhmsPerKm *= 1 + 0.004*(celsius-20)
	return c
}

// LookUpCable finds one of the [NamedCables], whatever its case and spacing,
// or by its gauge alone: 26, AWG 26, 0.5 or 0.64mm.
func LookUpCable(name string) (NamedCable, error) {
	plain := gaugeName(strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(name), ""), ",", ".")))
	var names []string
	for _, cable := range NamedCables() {
		if cable.Name == plain {
			return cable, nil
		}
		names = append(names, cable.Name)
	}
	return NamedCable{}, fmt.Errorf("unknown cable %.20q; %sthe cables are %s",
		name, suggest.Question(plain, names), strings.Join(names, ", "))
}

var (
	wireGauge    = regexp.MustCompile(`^(?:awg|#)?-?(\d\d)-?(?:awg|ga|gauge)?$`)
	wireDiameter = regexp.MustCompile(`^0?(\.\d*[1-9])0*(?:mm)?$`)
	// American gauges by their diameter, where no metric cable has it.
	gaugeOfDiameter = map[string]string{".405": "26awg", ".41": "26awg", ".51": "24awg", ".64": "22awg", ".91": "19awg"}
)

func gaugeName(text string) string {
	if m := wireGauge.FindStringSubmatch(text); m != nil {
		return m[1] + "awg"
	}
	if m := wireDiameter.FindStringSubmatch(text); m != nil {
		return cmp.Or(gaugeOfDiameter[m[1]], "0"+m[1]+"mm")
	}
	return text
}

// chain returns the two-port of a uniform line (Q.552 equations I-4 and I-5).
func (c Cable) chain(hz, km float64) chain {
	omega := 2 * math.Pi * hz
	z := complex(c.OhmsPerKm*km, omega*c.MillihenriesPerKm*1e-3*km)
	y := complex(c.MicrosiemensPerKm*1e-6*km, omega*c.NanofaradsPerKm*1e-9*km)
	theta := cmplx.Sqrt(z * y)
	// sinh θ/θ, unlike the characteristic impedance, stays finite as θ → 0.
	cosh, sinhc, nepers := 1+z*y/2, 1+z*y/6, 0.0
	if cmplx.Abs(theta) > 1e-3 {
		nepers = max(real(theta)-mostNepers, 0)
		grow := cmplx.Exp(theta - complex(nepers, 0))
		shrink := 1 / grow // negligible whenever nepers is not 0
		cosh, sinhc = (grow+shrink)/2, (grow-shrink)/(2*theta)
	}
	return chain{cosh, z * sinhc, y * sinhc, cosh, nepers}
}

// chain is a transmission matrix: V₁ = a·V₂ + b·I₂ and I₁ = c·V₂ + d·I₂.
type chain struct {
	a, b, c, d complex128
	// nepers is a factor taken out of all four. Far above its cut-off, a long
	// loaded line would overflow without it.
	nepers float64
}

const mostNepers = 100

func (m chain) then(n chain) chain {
	p := chain{m.a*n.a + m.b*n.c, m.a*n.b + m.b*n.d, m.c*n.a + m.d*n.c, m.c*n.b + m.d*n.d, m.nepers + n.nepers}
	if size := math.Abs(real(p.a)) + math.Abs(imag(p.a)); size > 1e50 {
		k := complex(1/size, 0)
		p = chain{k * p.a, k * p.b, k * p.c, k * p.d, p.nepers + math.Log(size)}
	}
	return p
}
