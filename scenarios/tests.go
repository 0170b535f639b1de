package scenarios

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/call"
	"github.com/tipring/tipring/measure/g117"
	"github.com/tipring/tipring/measure/g122"
	"github.com/tipring/tipring/measure/g123"
	"github.com/tipring/tipring/measure/q552"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Tests returns every test that applies to the scenario.
func (s *Scenario) Tests() []measure.Test {
	if !s.HasPort() {
		return ownMasks(s.terminalTests())
	}
	near := s.call.Near
	tests := slices.Concat(q552.Tests(near.Port, s.doc.q552Spec()), q552.BalanceTests(near), g122.Tests(near), g117.Tests(near), g123.Tests(near))
	if s.doc.Network != nil {
		tests = append(tests, call.Tests(s.call)...)
	}
	return ownMasks(slices.Concat(tests, call.CancellerTests(near, "near"), call.CancellerTests(s.call.Far, "far"), s.terminalTests()))
}

type testKeys struct {
	ReturnLoss       operator    `key:"return_loss_limits" default:"etsi" doc:"row of Q.552 Table 2"`
	LongCabling      keys.Flag   `key:"long_cabling" default:"false" doc:"ease the frequency response for the longest exchange cabling"`
	OutOfBand        keys.Number `key:"out_of_band_dbm0" default:"-40" range:"-100,20" doc:"the network's worst out-of-band tone"`
	FDMStop          keys.Number `key:"fdm_stop_db" default:"40" range:"10,120" doc:"stop band of the carrier channel that the port feeds"`
	TBRLMethod       keys.Word   `key:"tbrl_method" default:"b" of:"a,b,c" doc:"take out nominal, measured, or open and short losses"`
	StabilityLoss    keys.Number `key:"stability_loss_db" default:"6" range:"0,60" doc:"the least stability loss"`
	StabilityNetwork impedance   `key:"stability_termination" default:"none" of:"none" doc:"tried besides open and short, such as 100 + 50mH"`
}

// operator is a row of Q.552 Table 2.
type operator q552.Operator

func (*operator) Choices() (names []string) {
	for _, o := range q552.Operators() {
		names = append(names, string(o))
	}
	return names
}

func (o *operator) Parse(l keys.Literal, _ reflect.StructTag, _ keys.Place) error {
	choice, err := keys.Choose(l, o.Choices())
	*o = operator(choice)
	return err
}

func (o *operator) TOML() string { return keys.Quote(string(*o)) }

func (d *document) q552Spec() q552.Spec {
	spec := q552.Spec{
		Interface:          q552.Interface(d.Port.Interface),
		SeparateSignalling: d.Port.Signalling == "separate-wires",
		ReturnLoss:         q552.Operator(d.Test.ReturnLoss),
		LongCabling:        bool(d.Test.LongCabling),
		OutOfBandDBm0:      float64(d.Test.OutOfBand),
		FDMStopDB:          float64(d.Test.FDMStop),
		BalanceTestNetwork: d.Port.BalanceTestNetwork.Or(d.Port.Nominal.network),
		TBRLMethod:         q552.TBRLMethod(d.Test.TBRLMethod),
		StabilityLossDB:    float64(d.Test.StabilityLoss),
	}
	if z := d.Test.StabilityNetwork; !z.isWord {
		spec.StabilityNetworks = []hybrid.Impedance{z.network}
	}
	return spec
}

// warnOfReturnLossRow notices a nominal impedance that was changed without its limits.
func (s *Scenario) warnOfReturnLossRow() {
	const nominalKey, rowKey = "port.nominal_impedance", "test.return_loss_limits"
	name, row, top := q552.Operator(strings.ToLower(s.doc.Port.Nominal.text)), q552.Operator(s.doc.Test.ReturnLoss), s.scope("")
	if name != row && slices.Contains(q552.Operators(), name) && top.Layer(rowKey) <= top.Layer(nominalKey) {
		top.Warn(fmt.Sprintf("return loss is held to the row %s of Q.552 Table 2; for this network's own, set %s=%s", row, rowKey, name), nominalKey)
	}
}
