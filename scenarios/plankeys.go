package scenarios

import (
	"github.com/tipring/tipring/measure/plan"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// planKeys is a whole chain.
type planKeys struct {
	Description keys.Word       `key:"description" doc:"a line about this chain"`
	Termination terminationKeys `key:"termination" doc:"The terminating set t, where four wires become two."`
	Parts       []planPartKeys  `key:"part" most:"64" doc:"An exchange or a circuit, in order from the subscriber to the international centre."`
}

type terminationKeys struct {
	Loss               keys.Number `key:"loss_db" default:"4" range:"-30,60" doc:"a-t plus t-b, without the parts' losses"`
	SetUp              keys.Number `key:"setup_balance_db" default:"2" range:"-30,100" doc:"balance return loss at the worst frequency, during set-up"`
	SetUpDeviation     keys.Number `key:"setup_deviation_db" default:"0" range:"0,30" doc:"its standard deviation"`
	Stability          keys.Number `key:"stability_balance_db" default:"6" range:"-30,100" doc:"the mean of the same, in established calls"`
	StabilityDeviation keys.Number `key:"stability_deviation_db" default:"2.5" range:"0,30" doc:"its standard deviation"`
	Echo               keys.Number `key:"echo_balance_db" default:"11" range:"-30,100" doc:"the mean balance return loss, weighted for echo"`
	EchoDeviation      keys.Number `key:"echo_deviation_db" default:"3" range:"0,30" doc:"its standard deviation"`
}

func (k *terminationKeys) build() plan.Termination {
	gaussian := func(mean, deviation keys.Number) plan.Distribution {
		return plan.Distribution{MeanDB: float64(mean), DeviationDB: float64(deviation)}
	}
	return plan.Termination{
		LossDB:    float64(k.Loss),
		SetUp:     gaussian(k.SetUp, k.SetUpDeviation),
		Stability: gaussian(k.Stability, k.StabilityDeviation),
		Echo:      gaussian(k.Echo, k.EchoDeviation),
	}
}

type planPartKeys struct {
	Name        keys.Word     `key:"name" doc:"for the report"`
	Kind        keys.Word     `key:"kind" of:"exchange,short-haul,long-haul,digital,mixed" doc:"what it is"`
	Length      keys.Number   `key:"length_km" default:"0" range:"0,25000" doc:"of a mixed circuit, only the analogue sections"`
	Loss        keys.Optional `key:"loss_db" default:"kind" of:"kind" range:"-30,60" doc:"towards the international centre (analogue or mixed circuit 0.5, else 0)"`
	ReceiveLoss keys.Optional `key:"receive_loss_db" default:"same" of:"same" range:"-30,60" doc:"towards the subscriber"`
	Deviation   keys.Optional `key:"deviation_db" default:"kind" of:"kind" range:"0,30" doc:"of the loss, one way (analogue or mixed circuit 1, else 0)"`
	Noise       keys.Optional `key:"noise_pw0p" default:"kind" of:"kind" range:"0,1e9" doc:"at any length (exchange 200, short-haul 2000, else 0)"`
	NoisePerKm  keys.Optional `key:"noise_pw0p_per_km" default:"kind" of:"kind" range:"0,1e6" doc:"line noise (long-haul or mixed 4, else 0)"`
	TwoWire     keys.Flag     `key:"two_wire" default:"false" doc:"the terminating set comes after this part"`
	Local       keys.Flag     `key:"local" default:"false" doc:"it joins the local exchange to the primary centre, and is held to 500 pW0p"`
}

// Hides leaves out what only a circuit has.
func (k *planPartKeys) Hides(key string) bool {
	return plan.Kind(k.Kind) == plan.Exchange && (key == "length_km" || key == "noise_pw0p_per_km" || key == "local")
}

func (k *planPartKeys) build() plan.Part {
	p := plan.NewPart(plan.Kind(k.Kind), float64(k.Length))
	p.Name, p.TwoWire, p.Local = string(k.Name), bool(k.TwoWire), bool(k.Local)
	p.SendLossDB = k.Loss.Or(p.SendLossDB)
	p.ReceiveLossDB = k.ReceiveLoss.Or(p.SendLossDB)
	p.DeviationDB = k.Deviation.Or(p.DeviationDB)
	p.NoiseAssumed = p.NoiseAssumed && k.NoisePerKm.Or(-1) < 0
	p.NoisePW0p, p.NoisePW0pPerKm = k.Noise.Or(p.NoisePW0p), k.NoisePerKm.Or(p.NoisePW0pPerKm)
	return p
}
