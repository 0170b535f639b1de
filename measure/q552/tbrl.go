package q552

import (
	"fmt"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
)

// TBRLMethod is a way to take the port's own losses out of the echo (3.1.8.1).
type TBRLMethod string

// The clause's three methods.
const (
	NominalLosses  TBRLMethod = "a"
	MeasuredLosses TBRLMethod = "b" // the most exact
	OpenAndShort   TBRLMethod = "c"
)

var figure10 = measure.Mask{Grade: measure.Unconfirmed, Min: measure.Lines(300, 16, 500, 20, 2500, 20, 3400, 16), LogX: true}

// tbrl measures the terminal balance return loss: the loss from Ti to To with
// the balance test network connected, less the losses of the two connections.
func (s suite) tbrl() []measure.Test {
	// A good hybrid's echo is faint, so the tone is strong.
	const echoDBm0 = 0
	return []measure.Test{{
		ID: "q552.tbrl", Clause: "Q.552 3.1.8.1", Unit: "dB", XUnit: "Hz", Mask: figure10,
		Measure: func(b *measure.Bench) []measure.Point {
			networks, losses := append([]hybrid.Impedance{s.BalanceTestNetwork}, s.MoreBalanceTestNetworks...), s.connectionLosses(b)
			if s.device != nil {
				b.Choose("test.tbrl_method", string(s.TBRLMethod))
			}
			var echoes []*measure.Rig
			for _, z := range networks {
				echoes = append(echoes, s.echoRig(b, z))
			}
			least := func(hz float64) measure.Reading { return leastLoss(echoes, hz, echoDBm0).Minus(losses.at(hz)) }
			points, surveyed := measure.Over(measure.Range(300, 3400, 100), least), losses.surveys()
			for _, echo := range echoes {
				// Its peaks stay clear of full scale, unless the echo has gain and fails anyway.
				survey := echo.SurveyAt(-12)
				for i := range survey {
					line := &survey[i].Reading
					line.Value -= losses.fixedDB
					for _, loss := range surveyed {
						line.Value, line.AtFloor = line.Value-losses.share*loss[i].Value, line.AtFloor || loss[i].AtFloor
					}
				}
				points = b.Seek(points, survey, least)
			}
			return points
		},
	}}
}

// echoRig connects Ti and To, with z across the port.
func (s suite) echoRig(b *measure.Bench, z hybrid.Impedance) *measure.Rig {
	return b.Connect(s.across(z), pcm, pcm)
}

// leastLoss reads one tone on every rig.
func leastLoss(rigs []*measure.Rig, hz, dBm0 float64) measure.Reading {
	least := rigs[0].LinearLoss(hz, dBm0)
	for _, rig := range rigs[1:] {
		if loss := rig.LinearLoss(hz, dBm0); loss.Value < least.Value {
			least = loss
		}
	}
	return least
}

// losses is a₀ + aᵢ: a fixed part, and a share of what each rig reads.
type losses struct {
	fixedDB, share float64
	rigs           []*measure.Rig
}

func (l losses) at(hz float64) float64 {
	sum := l.fixedDB
	for _, rig := range l.rigs {
		sum += l.share * rig.LinearLoss(hz, referenceDBm0).Value
	}
	return sum
}

func (l losses) surveys() (all []measure.Survey) {
	for _, rig := range l.rigs {
		all = append(all, rig.Survey())
	}
	return all
}

func (s suite) connectionLosses(b *measure.Bench) losses {
	nominal := s.port.Input.LevelDBr - s.port.Output.LevelDBr
	switch s.TBRLMethod {
	case NominalLosses:
	case MeasuredLosses:
		// The clause wants a load that matches the exchange's own impedance.
		matched := s.across(s.port.Impedance())
		return losses{nominal, 1, []*measure.Rig{b.Connect(matched, line, pcm), b.Connect(matched, pcm, line)}}
	case OpenAndShort:
		return losses{0, 0.5, []*measure.Rig{s.echoRig(b, hybrid.Open()), s.echoRig(b, hybrid.Short())}}
	default:
		b.Fail(fmt.Errorf("unknown TBRL method %q; use a, b or c", s.TBRLMethod))
	}
	return losses{fixedDB: nominal}
}
