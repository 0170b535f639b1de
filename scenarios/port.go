package scenarios

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type portKeys struct {
	Interface          keys.Word     `key:"interface" default:"Z" of:"Z,C21,C22" doc:"Q.552's interface"`
	Signalling         keys.Word     `key:"signalling" default:"voice-wires" of:"voice-wires,separate-wires" doc:"where a C2 interface signals"`
	Law                keys.Word     `key:"law" default:"a" of:"a,mu" doc:"G.711's law"`
	Nominal            impedance     `key:"nominal_impedance" default:"etsi" finite:"yes" doc:"the test network, and what levels refer to"`
	Impedance          impedance     `key:"impedance" default:"nominal" of:"nominal" finite:"yes" doc:"what the circuit presents"`
	Balance            impedance     `key:"balance" default:"nominal" of:"nominal" doc:"the hybrid's balance network"`
	BalanceTestNetwork impedances    `key:"balance_test_network" default:"nominal" of:"nominal" doc:"the line for the TBRL test, or a list of lines"`
	EqualisesLine      keys.Flag     `key:"equalises_line" default:"false" doc:"it corrects its line's distortion, so Q.552 does not limit its frequency response"`
	InputLevel         keys.Number   `key:"input_level_dbr" default:"0" range:"-40,40" doc:"Li: the level on the line, in dBm, that the encoder takes for 0 dBm0"`
	OutputLevel        keys.Number   `key:"output_level_dbr" default:"-7" range:"-40,40" doc:"Lo: the level on the line, in dBm, that 0 dBm0 at the decoder gives"`
	LineCompensation   keys.Number   `key:"line_compensation_db" default:"0" range:"-20,20" doc:"added to Li and taken from Lo; negative for long lines"`
	InputGainError     keys.Number   `key:"input_gain_error_db" default:"0" range:"-40,40" doc:"positive is more gain"`
	OutputGainError    keys.Number   `key:"output_gain_error_db" default:"0" range:"-40,40" doc:"positive is more gain"`
	InputDelay         keys.Number   `key:"input_delay_us" default:"0" range:"0,10000" doc:"delay besides the filters' own"`
	OutputDelay        keys.Number   `key:"output_delay_us" default:"0" range:"0,10000" doc:"delay besides the filters' and the hold's"`
	InputNoise         keys.Optional `key:"input_noise_dbm0p" default:"-76" of:"off" range:"-200,0" doc:"analogue noise before the encoder"`
	OutputNoise        keys.Optional `key:"output_noise_dbmp" default:"-82" of:"off" range:"-200,0" doc:"analogue noise at the port"`

	InputLowpass  filterKeys `key:"input_lowpass" doc:"The filter against aliases."`
	InputHighpass filterKeys `key:"input_highpass" doc:"The filter against hum."`
	OutputLowpass filterKeys `key:"output_lowpass" doc:"The filter against images."`

	Schematic      *schematicKeys      `key:"schematic" doc:"The designer's own circuit, in place of impedance, balance and [port.earth]."`
	Parts          parts               `key:"part" doc:"Values for the schematic's parts and .params, in SPICE's notation, such as Rb1 = \"47k\"."`
	DigitalBalance *digitalBalanceKeys `key:"digital_balance" doc:"The balance filter of a programmable codec."`

	Converter struct {
		Offset         keys.Number   `key:"offset_lsb" default:"0" range:"-4096,4096" doc:"at the encoder, in the law's smallest steps"`
		SecondHarmonic keys.Optional `key:"second_harmonic_db" default:"off" of:"off" range:"-200,0" doc:"relative to a 0 dBm0 tone"`
		ThirdHarmonic  keys.Optional `key:"third_harmonic_db" default:"off" of:"off" range:"-200,0" doc:"relative to a 0 dBm0 tone"`
		DroopCorrected keys.Flag     `key:"droop_correction" default:"true" doc:"equalise the sin x/x of the decoder's hold"`
	} `key:"converter" doc:"The flaws of the encoder and the decoder."`

	Earth portEarthKeys `key:"earth" doc:"How the port stands to earth (G.117 Annex A). Its flaws add up."`

	Ripple struct {
		Hz         keys.Number `key:"hz" default:"100" range:"10,20000" doc:"its frequency"`
		Millivolts keys.Number `key:"millivolts" default:"0" range:"0,1e5" doc:"rms, on the supply"`
		Rejection  keys.Number `key:"rejection_db" default:"40" range:"0,200" doc:"from the supply to the port"`
		Source     keys.Word   `key:"source" default:"none" doc:"a supply of the schematic, such as \"Vcc\", whose own paths then take the place of rejection_db"`
	} `key:"supply_ripple" doc:"Ripple on the battery, or on another supply."`

	Spur struct {
		Hz    keys.Number   `key:"hz" default:"8000" range:"20,115000" doc:"its frequency"`
		Level keys.Optional `key:"level_dbm0" default:"off" of:"off" range:"-200,0" doc:"its level at the port"`
	} `key:"spur" doc:"A tone, such as a clock's, that leaks into the output."`

	Crosstalk struct {
		Capacitance keys.Number   `key:"capacitance_pf" default:"10" range:"0,1e6" doc:"between the two pairs"`
		OnChip      keys.Optional `key:"on_chip_db" default:"-90" of:"off" range:"-200,0" doc:"gain from its converters to ours"`
	} `key:"crosstalk" doc:"The coupling from an identical port beside this one."`

	Drift struct {
		PerCelsius   keys.Number `key:"db_per_celsius" default:"0.002" range:"-0.2,0.2" doc:"temperature coefficient of each direction's gain"`
		SwingCelsius keys.Number `key:"temperature_swing_celsius" default:"10" range:"-100,100" doc:"change over the ten minutes"`
		PerPercent   keys.Number `key:"db_per_supply_percent" default:"0.004" range:"-0.4,0.4" doc:"gain against supply voltage"`
		SwingPercent keys.Number `key:"supply_swing_percent" default:"5" range:"0,50" doc:"either side of nominal"`
	} `key:"drift" doc:"What the gain follows in the drift test."`
}

type filterKeys struct {
	Type   keys.Word    `key:"type" default:"elliptic" of:"elliptic,chebyshev,butterworth,none" doc:"family"`
	Order  keys.Integer `key:"order" default:"5" range:"1,16" doc:"number of poles"`
	Edge   keys.Number  `key:"edge_hz" default:"3350" range:"1,1e6" doc:"end of the ripple; 3 dB point of a Butterworth"`
	Ripple keys.Number  `key:"ripple_db" default:"0.1" range:"0.0001,20" doc:"elliptic and Chebyshev"`
	Stop   keys.Number  `key:"stop_db" default:"35" range:"1,200" doc:"elliptic"`
	Poles  roots        `key:"poles_hz" doc:"instead of a family: s/2π, as in [-1900, [-1100, 2900]]"`
	Zeros  roots        `key:"zeros_hz" doc:"with poles_hz"`
}

func (k *filterKeys) build(s keys.Scope, design func(dsp.Prototype) (dsp.Roots, error)) (dsp.Roots, error) {
	if s.Layer("type") > max(s.Layer("poles_hz"), s.Layer("zeros_hz")) {
		k.Poles, k.Zeros = nil, nil
	}
	if len(k.Poles)+len(k.Zeros) > 0 {
		r := dsp.Roots{PolesHz: k.Poles, ZerosHz: k.Zeros}
		if r.At(channel.ReferenceHz) == 0 {
			return r, s.Blame(fmt.Errorf("a zero at %d Hz leaves no gain to trim; move it", channel.ReferenceHz), "zeros_hz")
		}
		return r, s.Blame(cmp.Or(r.Validate(), checkRinging(r, "move it further left")), "poles_hz", "zeros_hz")
	}
	if k.Type == "none" {
		return dsp.Roots{}, nil
	}
	r, err := design(dsp.Prototype{
		Family: dsp.Family(k.Type), Order: int(k.Order), EdgeHz: float64(k.Edge), RippleDB: float64(k.Ripple), StopDB: float64(k.Stop),
	})
	return r, s.Blame(cmp.Or(err, checkRinging(r, "lower the order, or raise stop_db")), "type", "order", "edge_hz", "ripple_db", "stop_db")
}

// checkRinging names a filter that the engine would refuse without knowing its
// keys. The engine follows a slow pole near 0 Hz, but none in the band.
func checkRinging(r dsp.Roots, fix string) error {
	const leastDampingHz, lowestHz = 0.5, 100
	for _, pole := range r.PolesHz {
		if imag(pole) > lowestHz && -real(pole) < leastDampingHz {
			return fmt.Errorf("the pole at %.0f Hz rings for more than 3 s; %s", imag(pole), fix)
		}
	}
	return nil
}

func (k *portKeys) build(s keys.Scope) (channel.Port, error) {
	inLow, err1 := k.InputLowpass.build(s.In("input_lowpass"), dsp.Prototype.Lowpass)
	inHigh, err2 := k.InputHighpass.build(s.In("input_highpass"), dsp.Prototype.Highpass)
	outLow, err3 := k.OutputLowpass.build(s.In("output_lowpass"), dsp.Prototype.Lowpass)
	k.warnOfLevels(s)
	nominal := k.Nominal.network
	p := channel.Port{
		Law: channel.ALaw, Nominal: nominal,
		Hybrid:         hybrid.Hybrid{Impedance: k.Impedance.Or(nominal), Balance: k.Balance.Or(nominal)},
		DigitalBalance: k.DigitalBalance.build(),
		Input: channel.Direction{
			LevelDBr: float64(k.InputLevel + k.LineCompensation), GainErrorDB: float64(k.InputGainError),
			Filters: []dsp.Roots{inLow, inHigh}, DelayUs: float64(k.InputDelay),
		},
		Output: channel.Direction{
			LevelDBr: float64(k.OutputLevel - k.LineCompensation), GainErrorDB: float64(k.OutputGainError),
			Filters: []dsp.Roots{outLow}, DelayUs: float64(k.OutputDelay),
		},
		InputNoiseDBm0p: level(k.InputNoise), OutputNoiseDBmp: level(k.OutputNoise),
		Converter: channel.Converter{
			OffsetLSB: float64(k.Converter.Offset), Droops: !bool(k.Converter.DroopCorrected),
			SecondHarmonicDB: level(k.Converter.SecondHarmonic), ThirdHarmonicDB: level(k.Converter.ThirdHarmonic),
		},
		Earth: k.Earth.build(k.Earth.Impedance.network), CommonModeRejectionDB: level(k.Earth.Rejection),
		Ripple:    channel.Ripple{Hz: float64(k.Ripple.Hz), Millivolts: float64(k.Ripple.Millivolts), RejectionDB: float64(k.Ripple.Rejection)},
		Spur:      channel.Spur{Hz: float64(k.Spur.Hz), LevelDBm0: level(k.Spur.Level)},
		Crosstalk: channel.Crosstalk{CapacitancePF: float64(k.Crosstalk.Capacitance), OnChipDB: level(k.Crosstalk.OnChip)},
		Drift: channel.Drift{
			DBPerCelsius: float64(k.Drift.PerCelsius), SwingCelsius: float64(k.Drift.SwingCelsius),
			DBPerSupplyPercent: float64(k.Drift.PerPercent), SwingPercent: float64(k.Drift.SwingPercent),
		},
	}
	if k.Law == "mu" {
		p.Law = channel.MuLaw
	}
	var err4 error
	if p.Schematic, err4 = k.buildSchematic(s); err4 == nil && !strings.EqualFold(string(k.Ripple.Source), "none") {
		p.Ripple.Source = string(k.Ripple.Source)
		err4 = s.Blame(p.Validate(), "supply_ripple.source")
	}
	return p, cmp.Or(err1, err2, err3, err4)
}
