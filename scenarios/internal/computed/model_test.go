package computed

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
)

// No port here has a deep null, where noise would set the measured margin.
func TestEveryFormAgreesWithItsTestOnSamples(t *testing.T) {
	for _, arguments := range []string{
		"transformer port.part.Rb2=60k port.part.Rs=400",
		"electronic port.nominal_impedance=bt test.return_loss_limits=bt test.tbrl_method=c port.output_gain_error_db=-0.2",
		"programmable test.tbrl_method=a port.nominal_impedance=600 test.stability_termination=100+50mH",
		"etsi port.balance=600 port.impedance=900 port.earth.conversion=0.01 port.input_level_dbr=1 test.bridge_ohms=900 port.balance_test_network=['etsi','usa']",
	} {
		words := strings.Fields(arguments)
		s, err := scenarios.Load(words[0], words[1:]...)
		if err != nil {
			t.Fatal(err)
		}
		cases, tests := []*scenarios.Scenario{s}, slices.DeleteFunc(s.Tests(), func(t measure.Test) bool { return !Covers(t.ID) })
		m := New(cases, [][]measure.Test{tests})
		margins := m.Margins(m.Read(cases))
		if len(margins) != len(forms) {
			t.Errorf("%s has %d of %d forms", words[0], len(margins), len(forms))
		}
		for _, test := range tests {
			r, err := test.Run(1)
			if err != nil {
				t.Fatal(err)
			}
			if tolerance := map[string]float64{"dB": 0.06, "µs": 6}[r.Unit]; !(math.Abs(margins[r.ID]-*r.Margin) <= tolerance) {
				t.Errorf("%s: %s is computed as %.3f, and measured as %.3f", words[0], r.ID, margins[r.ID], *r.Margin)
			}
		}
	}
}
