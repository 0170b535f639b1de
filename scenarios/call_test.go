package scenarios

import (
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
)

func init() {
	for _, setting := range strings.Fields(`network.delay_ms=3 network.pad_db=3 network.return_pad_db=3
		network.robbed_bits=true network.bit_error_ratio=0.01 network.slip_every_seconds=0.1 far.port.law=mu`) {
		keyCases = append(keyCases, keyCase{setting: setting, base: "local-call"})
	}
	hangUp := []string{"event.1.at_seconds=0.1", "event.1.set=telephone.on_hook=true"}
	keyCases = append(keyCases,
		keyCase{setting: "event.1.at_seconds=0.2", given: hangUp},
		keyCase{setting: "event.1.set=port.balance=600", given: hangUp},
	)
	gateway := []string{"canceller.nlp=true", "loop.termination=600"}
	keyCases = append(keyCases,
		keyCase{setting: "canceller.tail_ms=4", given: []string{"canceller=on"}, test: "call.erle"},
		keyCase{setting: "canceller.nlp=false", given: gateway, test: "call.erle"},
		keyCase{setting: "canceller.comfort_noise=false", given: gateway, test: "call.erle"},
		keyCase{setting: "canceller.disabling_tone=false", given: gateway, test: "canceller.answer-tone"},
	)
	faults = append(faults, fault{test: "call.telr", base: "satellite"}, fault{test: "call.singing-margin", base: "singing"})
	streamCases = append(streamCases, []string{"long-haul", "network.delay_ms=0", "network.bit_error_ratio=1e-3", "canceller.nlp=true",
		"network.slip_every_seconds=0.1", `event=[{at_seconds=0.2,set="far.telephone.on_hook=true"},{at_seconds=0.201,set="far.loop.length_km=3"}]`})
}

func TestCallReadingsAgainstClosedForms(t *testing.T) {
	// Each hybrid loses 13.98 dB, 7 dB of pad and 3 dB of digital pad.
	var settings []string
	for _, end := range []string{"", "far."} {
		settings = append(settings, end+"port.nominal_impedance=600", end+"loop.length_km=0", end+"loop.termination=900")
	}
	s := load(t, Default, append(settings, "network.delay_ms=25", "network.pad_db=3")...)
	const half = 13.98 + 7 + 3
	got := results(t, s, "call.")
	telr := got[0].Points[0]
	near(t, "one-way delay", telr.X, 25.25, 0.125)
	// The telephone's mismatch adds 0.35 dB. The filters' ripple gives back 0.05 dB in each of four.
	near(t, "TELR", telr.Value, 4-7+7+half+3+0.35-0.2, 0.15)
	near(t, "its limit", *telr.Min, 33.2, 0.1)
	near(t, "listener echo", got[1].Points[0].Value, 2*half-0.2, 0.15)
	near(t, "singing margin", got[2].Worst().Value, 2*half-0.45, 0.1)
}

func TestBuiltinCallsAreWhatTheySay(t *testing.T) {
	near(t, "hollow's margin", *results(t, load(t, "hollow"), "call.singing")[0].Margin, 3, 0.6)
	telr := func(settings ...string) float64 {
		return results(t, load(t, "satellite", settings...), "call.telr")[0].Points[0].Value
	}
	if before, after := telr(), telr("far.port.balance=650"); after-before < 12 {
		t.Errorf("a better balance takes TELR from %.1f to %.1f dB", before, after)
	}
	for _, name := range []string{"local-call", "voip-gateway"} {
		for _, r := range results(t, load(t, name), "call.") {
			if !r.Pass {
				t.Errorf("%s fails %s: %+v", name, r.ID, r.Worst().Reading)
			}
		}
	}
}

func TestTheFarEndHasItsOwnBase(t *testing.T) {
	inFolder(t, "call.toml", "base = 'bt'\n[far]\nloop.length_km = 3\nbase = 'usa'")
	call, ok := load(t, "call.toml").Call()
	if !ok || call.Far.Port.Law != channel.MuLaw || call.Far.Loop.Sections[0].LengthKm != 3 || call.Near.Port.Law != channel.ALaw {
		t.Errorf("got %+v", call)
	}
	if _, ok := load(t, "call.toml", "network=off").Call(); ok {
		t.Error("network=off leaves a call")
	}
}

func TestEventsAddUpInTimeOrder(t *testing.T) {
	s := load(t, Default, `event=[{at_seconds=2,set="telephone.on_hook=true"},{at_seconds=1,set=["loop.length_km=3"]}]`)
	changes := s.Device().(channel.End).Changes
	if len(changes) != 2 || changes[0].To.Telephone.OnHook || !changes[1].To.Telephone.OnHook || changes[1].To.Loop.Sections[0].LengthKm != 3 {
		t.Errorf("got %+v", changes)
	}
}

func TestCallErrors(t *testing.T) {
	for text, want := range map[string]string{
		"[[event]]\nset = 'port.law=mu'":          "card.toml:2: port.law: an event cannot change this",
		"[[event]]\nset = 'far.loop.length_km=1'": "add a [network]",
		"[[event]]\nset = 'loop.lenght_km=1'":     "card.toml:2: loop.lenght_km: unknown key; did you mean loop.length_km",
		"[[event]]\nat_seconds = 1":               "changes nothing",
		"network.delay_ms = 5001":                 "from 0 to 5000",
		"far.base = 'card.toml'":                  "leads back",
		"far.port.input_lowpass.poles_hz = [1]":   "card.toml:1: far.port.input_lowpass.poles_hz",
	} {
		inFolder(t, "card.toml", text)
		if _, err := Load("card.toml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
