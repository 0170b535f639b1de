package answer

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"
	"github.com/tipring/tipring/channel"
)

// The payload types of RFC 3551, and the one that we offer for telephone events.
const pcmu, pcma, usualEvents, noEvents = 0, 8, 101, 255

const usualPacketMs, shortestPacketMs, longestPacketMs = 20, 5, 120

var (
	errNoCodec = errors.New("it offers neither PCMA nor PCMU over plain RTP; enable one, and turn encryption off")
	lawNames   = map[channel.Law]string{channel.ALaw: "PCMA/8000", channel.MuLaw: "PCMU/8000"}
)

const eventsName = "telephone-event/8000"

// session is what has been agreed about the media. It is never changed, only replaced.
type session struct {
	law           channel.Law
	voice, events uint8 // payload types
	packetMs      int
	to            netip.AddrPort // always at the host that signalled
	behindNAT     bool           // its SDP names another host, so its port is in doubt too
	listens       bool           // the caller takes media
	held          bool           // it need send none
	direction     string         // of our answer
}

// offer is the SDP of an INVITE. If that had none, its session is nil, and the offer is ours to make.
type offer struct {
	session *session
	media   []sdp.MediaName
	taken   int // which of those
}

// parseOffer picks the first stream of G.711, in the law that the caller prefers (RFC 3264).
func parseOffer(body []byte, host netip.Addr) (o offer, err error) {
	if len(body) == 0 {
		return o, nil
	}
	defer func() {
		if recover() != nil { // no packet may end the other calls
			o, err = offer{}, errBadSDP
		}
	}()
	var description sdp.SessionDescription
	if description.UnmarshalString(strings.TrimSpace(string(body))+"\r\n") != nil {
		return o, errBadSDP
	}
	for i, m := range description.MediaDescriptions {
		if o.media = append(o.media, m.MediaName); o.session == nil {
			o.session, o.taken = sessionOf(&description, m, host), i
		}
	}
	if o.session == nil {
		return o, errNoCodec
	}
	return o, nil
}

var errBadSDP = errors.New("its SDP cannot be read")

// sessionOf returns nil for a stream that we cannot take.
func sessionOf(all *sdp.SessionDescription, m *sdp.MediaDescription, host netip.Addr) *session {
	port, protocol := m.MediaName.Port.Value, strings.Join(m.MediaName.Protos, "/")
	if m.MediaName.Media != "audio" || port < 1 || port > 65535 || protocol != "RTP/AVP" && protocol != "RTP/AVPF" {
		return nil
	}
	s := &session{events: noEvents, packetMs: usualPacketMs, to: netip.AddrPortFrom(host, uint16(port)), direction: "sendrecv"}
	names := map[string]string{strconv.Itoa(pcmu): lawNames[channel.MuLaw], strconv.Itoa(pcma): lawNames[channel.ALaw]}
	replies := map[string]string{"sendrecv": "sendrecv", "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive"}
	for _, a := range slices.Concat(all.Attributes, m.Attributes) {
		s.direction = cmp.Or(replies[a.Key], s.direction)
		if format, name, _ := strings.Cut(a.Value, " "); a.Key == "rtpmap" {
			names[format] = strings.TrimSuffix(strings.TrimSpace(name), "/1")
		}
		if ms, err := strconv.ParseFloat(strings.TrimSpace(a.Value), 64); a.Key == "ptime" && err == nil && ms > 0 {
			s.packetMs = int(min(max(ms, shortestPacketMs), longestPacketMs))
		}
	}
	found := false
	for _, format := range slices.Backward(m.MediaName.Formats) {
		number, err := strconv.ParseUint(format, 10, 7)
		if err != nil {
			continue
		}
		if strings.EqualFold(names[format], eventsName) {
			s.events = uint8(number)
		}
		for law, name := range lawNames {
			if strings.EqualFold(names[format], name) {
				s.law, s.voice, found = law, uint8(number), true
			}
		}
	}
	if !found {
		return nil
	}
	s.listens, s.held = strings.HasPrefix(s.direction, "send"), s.direction != "sendrecv"
	if c := cmp.Or(m.ConnectionInformation, all.ConnectionInformation); c != nil && c.Address != nil {
		named, _ := netip.ParseAddr(c.Address.Address) // a name is not looked up
		if s.behindNAT = named != host; named.IsUnspecified() {
			s.listens, s.held = false, true // hold, as RFC 2543 had it
		}
	}
	return s
}

// reply is our SDP: the answer to an offer, or else an offer of both laws.
func (o offer) reply(local netip.AddrPort, id uint32, version uint64) []byte {
	family := "IP6"
	if local.Addr().Is4() {
		family = "IP4"
	}
	text := fmt.Appendf(nil, "v=0\r\no=tipring %d %d IN %s %s\r\ns=tipring\r\nc=IN %[3]s %[4]s\r\nt=0 0\r\n", id, version, family, local.Addr().WithZone(""))
	audio := func(protocol string, s session, laws map[uint8]channel.Law, order ...uint8) {
		var formats, attributes string
		for _, number := range order {
			formats, attributes = fmt.Sprint(formats, " ", number), attributes+fmt.Sprintf("a=rtpmap:%d %s\r\n", number, lawNames[laws[number]])
		}
		if s.events != noEvents {
			formats, attributes = fmt.Sprint(formats, " ", s.events), attributes+fmt.Sprintf("a=rtpmap:%d %s\r\na=fmtp:%[1]d 0-15\r\n", s.events, eventsName)
		}
		text = fmt.Appendf(text, "m=audio %d %s%s\r\n%sa=ptime:%d\r\na=%s\r\n", local.Port(), protocol, formats, attributes, s.packetMs, s.direction)
	}
	if o.session == nil {
		audio("RTP/AVP", session{events: usualEvents, packetMs: usualPacketMs, direction: "sendrecv"}, staticLaws, pcma, pcmu)
	}
	for i, m := range o.media {
		if s := o.session; i == o.taken {
			audio(strings.Join(m.Protos, "/"), *s, map[uint8]channel.Law{s.voice: s.law}, s.voice)
		} else {
			m.Port = sdp.RangedPort{} // declined
			text = fmt.Appendf(text, "m=%s\r\n", m)
		}
	}
	return text
}

var staticLaws = map[uint8]channel.Law{pcmu: channel.MuLaw, pcma: channel.ALaw}
