package scenarios

import (
	"fmt"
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
	k := &s.doc.Test
	echo, noise := s.echoLimits(g122.Tests(near)), g123.Tests
	if k.FourWireExchange {
		noise = g123.ExchangeTests
	}
	tests := s.withChoices(slices.Concat(
		q552.Tests(near.Port, s.doc.q552Spec()), q552.BalanceTestsIn(near, g117.Bridge{Ohms: float64(k.BridgeOhms)}),
		echo, g117.Tests(near), noise(near), s.cardTests(),
	))
	if s.doc.Network != nil {
		tests = append(tests, call.Tests(s.call)...)
	}
	return ownMasks(slices.Concat(tests, call.CancellerTests(near, "near"), call.CancellerTests(s.call.Far, "far"),
		s.withChoices(s.sidetoneTests()), s.terminalTests()))
}

// echoLimits holds G.122's tests to the scenario's choices.
func (s *Scenario) echoLimits(tests []measure.Test) []measure.Test {
	if !s.doc.international() {
		return exempt(tests, "limited only in the international chain; see test.international")
	}
	return atLeast(tests, float64(s.doc.Test.LoopLoss))
}

// sidetoneTests is empty unless there is a telephone on a subscriber's line.
func (s *Scenario) sidetoneTests() []measure.Test {
	near, least := s.call.Near, s.doc.Test.LSTR
	if s.doc.Port.Interface != "Z" || near.Telephone.OnHook || near.Loop.Termination.IsOpen() || near.Loop.Termination.IsShort() {
		return nil
	}
	tests := []measure.Test{call.LSTR(near)}
	if least.Word != "" {
		return exempt(tests, "test.lstr_db is off")
	}
	return atLeast(tests, float64(least.Number))
}

type testKeys struct {
	ReturnLoss       keys.Word     `key:"return_loss_limits" default:"etsi" of:"etsi,germany,austria,bt,ntt,usa" doc:"row of Q.552 Table 2"`
	LongCabling      keys.Flag     `key:"long_cabling" default:"false" doc:"ease the frequency response for the longest exchange cabling"`
	OutOfBand        keys.Number   `key:"out_of_band_dbm0" default:"-40" range:"-100,20" doc:"the network's worst out-of-band tone"`
	FDMStop          keys.Number   `key:"fdm_stop_db" default:"40" range:"10,120" doc:"stop band of the carrier channel that the port feeds"`
	TBRLMethod       keys.Word     `key:"tbrl_method" default:"b" of:"a,b,c" doc:"the port's own losses that TBRL leaves out: nominal, measured, or from open and short"`
	StabilityLoss    keys.Number   `key:"stability_loss_db" default:"6" range:"0,60" doc:"the least stability loss; Q.552 leaves 0 to 6 dB to each nation"`
	StabilityNetwork impedance     `key:"stability_termination" default:"none" of:"none" doc:"tried besides open and short, such as 100 + 50mH"`
	BridgeOhms       keys.Number   `key:"bridge_ohms" default:"600" range:"600,900" doc:"of the bridge for q552.lcl and q552.tcl"`
	International    keys.Word     `key:"international" default:"interface" of:"interface,yes,no" doc:"whether G.122 and the level rules for international calls apply; by the interface, all but C22"`
	LoopLoss         keys.Number   `key:"loop_loss_db" default:"6" range:"0,60" doc:"the least echo and stability loss on this one loop; G.122 limits only populations"`
	LSTR             keys.Optional `key:"lstr_db" default:"off" of:"off" range:"0,60" doc:"the least listener sidetone rating, which is the telephone's and the loop's as much as the port's; Q.552 I.5 has 13"`
	FourWireExchange keys.Flag     `key:"four_wire_exchange" default:"false" doc:"hold two ports back to back to the noise limits of G.123 clause 3"`
	Overload         keys.Optional `key:"overload_dbm0" default:"off" of:"off" range:"-60,9" doc:"the least level at which a schematic's harmonics may reach 1 %"`
	SupplyRejection  keys.Optional `key:"supply_rejection_db" default:"off" of:"off" range:"-60,200" doc:"the least loss from any of a schematic's supplies"`
	LoopCurrent      keys.Optional `key:"loop_current_ma" default:"off" of:"off" range:"0,1000" doc:"the least current that a schematic feeds into dc_load_ohms"`
	G168             g168Keys      `key:"g168" doc:"The cases in which the tests of G.168 try a canceller: every level, path, loss and delay."`
}

func (d *document) q552Spec() q552.Spec {
	spec := q552.Spec{
		Interface:          q552.Interface(d.Port.Interface),
		SeparateSignalling: d.Port.Signalling == "separate-wires",
		ReturnLoss:         q552.Operator(d.Test.ReturnLoss),
		EqualisesLine:      bool(d.Port.EqualisesLine),
		LongCabling:        bool(d.Test.LongCabling),
		OutOfBandDBm0:      float64(d.Test.OutOfBand),
		FDMStopDB:          float64(d.Test.FDMStop),
		BalanceTestNetwork: d.Port.BalanceTestNetwork.Or(d.Port.Nominal.network),
		TBRLMethod:         q552.TBRLMethod(d.Test.TBRLMethod),
		StabilityLossDB:    float64(d.Test.StabilityLoss),
	}
	for _, z := range d.Port.BalanceTestNetwork.more {
		spec.MoreBalanceTestNetworks = append(spec.MoreBalanceTestNetworks, z.Or(d.Port.Nominal.network))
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
