// Package answer takes SIP calls over UDP, and gives each as a source and a sink of samples in real time.
//
//	caller ──RTP──► playout buffer, concealment, keypad ──► Call.Read
//	       ◄──RTP── packets of the caller's size ◄───────── Call.Write
//
// It never places a call and looks up no name. All that it sends goes to the host that a request came
// from, whatever the request's headers and SDP say.
package answer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
)

// MaxCalls is the most calls at once.
const MaxCalls = 1000

// Server answers calls. Set its fields, then Listen and Serve.
type Server struct {
	MaxCalls int
	// Timeout is how long a caller may send nothing.
	Timeout time.Duration
	// Talk reads and writes a call until its context is done. If it returns sooner, that ends the call.
	Talk func(context.Context, *Call) error
	// Ended is told of each call, and Refused of each that was not taken. Several may run at once.
	Ended   func(c *Call, why error)
	Refused func(from netip.AddrPort, why error)

	conn    *net.UDPConn
	address netip.AddrPort
	client  *sipgo.Client

	mu       sync.Mutex
	dialogs  map[dialogID]*dialog
	answered int
	running  sync.WaitGroup
}

// Listen takes an address such as 127.0.0.1:5060, where port 0 is any, and returns the one that it got.
func (s *Server) Listen(address netip.AddrPort) (_ netip.AddrPort, err error) {
	if s.conn, err = listenUDP(address); err != nil {
		return address, err
	}
	_ = s.conn.SetReadBuffer(1 << 20) // for many calls in a burst; the default will do otherwise
	s.address = localAddress(s.conn)
	return s.address, nil
}

func listenUDP(address netip.AddrPort) (*net.UDPConn, error) {
	network := "udp6"
	if address.Addr().Is4() {
		network = "udp4"
	}
	return net.ListenUDP(network, net.UDPAddrFromAddrPort(address))
}

func localAddress(conn net.Conn) netip.AddrPort {
	return netip.MustParseAddrPort(conn.LocalAddr().String())
}

// The library would log every bad packet, with the sender's own text.
var silenceLibrary = sync.OnceFunc(func() { sip.SetDefaultLogger(slog.New(slog.DiscardHandler)) })

// Serve answers until ctx is done, and then hangs up on every call.
func (s *Server) Serve(ctx context.Context) error {
	defer s.conn.Close()
	silenceLibrary()
	agent, err := sipgo.NewUA(sipgo.WithUserAgent("tipring"), sipgo.WithUserAgentTransportLayerOptions(sip.WithTransportLayerReadFilter(wellFormed)))
	if err != nil {
		return err
	}
	defer agent.Close()
	server, serverErr := sipgo.NewServer(agent)
	client, clientErr := sipgo.NewClient(agent)
	if err := errors.Join(serverErr, clientErr); err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	s.client, s.dialogs = client, map[dialogID]*dialog{}
	server.OnNoRoute(func(req *sip.Request, tx sip.ServerTransaction) { s.handle(ctx, req, tx) })
	go func() {
		err := server.ServeUDP(s.conn)
		stop(errors.Join(errDeaf, err))
	}()
	<-ctx.Done()
	s.mu.Lock() // a call that is being admitted is counted first, and no other will be
	s.MaxCalls = 0
	s.mu.Unlock()
	s.running.Wait()
	if err := context.Cause(ctx); errors.Is(err, errDeaf) {
		return err
	}
	return nil
}

var errDeaf = errors.New("the SIP socket stopped taking packets")

// wellFormed drops a message that lacks what every one must have. Given such a request, the library
// would look up the names in its headers, to find where to send its complaint.
func wellFormed(_ sip.TransportReadProps, data []byte) (kept []byte, _ error) {
	defer func() {
		if recover() != nil { // no packet may end the other calls
			kept = nil
		}
	}()
	m, err := sip.ParseMessage(data)
	if err == nil && m.Via() != nil && m.From() != nil && m.To() != nil && m.CallID() != nil && m.CSeq() != nil {
		if _, err := sip.ServerTxKeyMake(m); err == nil {
			kept = data
		}
	}
	return kept, nil
}

const allowed = "INVITE, ACK, BYE, CANCEL, OPTIONS, REGISTER"

func (s *Server) handle(ctx context.Context, req *sip.Request, tx sip.ServerTransaction) {
	from, err := netip.ParseAddrPort(req.Source())
	if err != nil {
		return
	}
	id := dialogID{host: from.Addr(), call: req.CallID().Value()}
	id.callerTag, _ = req.From().Params.Get("tag")
	tag, inDialog := req.To().Params.Get("tag")
	s.mu.Lock()
	d := s.dialogs[id]
	s.mu.Unlock()
	known := d != nil && d.tag == tag

	switch {
	case req.IsAck():
		if known {
			d.acknowledge(req)
		}
	case inDialog && !known, req.IsCancel(), req.Method == sip.BYE && !known:
		respond(req, tx, sip.StatusCallTransactionDoesNotExists, "Call/Transaction Does Not Exist")
	case req.Method == sip.BYE:
		d.end(ErrHungUp)
		s.release(d)
		respond(req, tx, sip.StatusOK, "OK")
	case req.IsInvite() && req.GetHeader("Require") != nil:
		respond(req, tx, sip.StatusBadExtension, "Bad Extension", sip.NewHeader("Unsupported", req.GetHeader("Require").Value()))
	case req.IsInvite() && known:
		d.reinvite(req, tx, from)
	case req.IsInvite():
		s.invite(ctx, id, req, tx, from)
	case req.Method == sip.OPTIONS:
		respond(req, tx, sip.StatusOK, "OK")
	case req.Method == sip.REGISTER: // some phones will not dial until they have; nothing is kept
		respond(req, tx, sip.StatusOK, "OK", append(req.GetHeaders("Contact"), req.GetHeaders("Expires")...)...)
	default:
		respond(req, tx, sip.StatusMethodNotAllowed, "Method Not Allowed")
	}
}

func respond(req *sip.Request, tx sip.ServerTransaction, status int, reason string, headers ...sip.Header) {
	response := sip.NewResponseFromRequest(req, status, reason, nil)
	for _, h := range append(headers, sip.NewHeader("Allow", allowed)) {
		response.AppendHeader(h)
	}
	_ = tx.Respond(response) // the caller will ask again
}

// refusal is why a call is not taken, as the caller is told it.
type refusal struct {
	status int
	reason string
	why    error
}

func (r refusal) Error() string { return fmt.Sprintf("%d %s: %v", r.status, r.reason, r.why) }

func (s *Server) invite(ctx context.Context, id dialogID, req *sip.Request, tx sip.ServerTransaction, from netip.AddrPort) {
	d, err := s.admit(ctx, id, req, from)
	if err != nil {
		r, ok := errors.AsType[refusal](err)
		if !ok {
			r = refusal{sip.StatusServiceUnavailable, "Service Unavailable", err}
		}
		respond(req, tx, r.status, r.reason)
		s.Refused(from, r)
		return
	}
	go func() {
		defer s.running.Done()
		why := d.run()
		s.Ended(d.call, why)
	}()
	d.accept(req, tx)
}

// admit starts a dialog, if there is room for it and a codec in common.
func (s *Server) admit(ctx context.Context, id dialogID, req *sip.Request, from netip.AddrPort) (*dialog, error) {
	offer, err := parseOffer(req.Body(), from.Addr())
	if err != nil {
		return nil, refusal{sip.StatusNotAcceptableHere, "Not Acceptable Here", err}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.dialogs[id] != nil:
		return nil, refusal{sip.StatusLoopDetected, "Loop Detected", errors.New("that call is already up")}
	case len(s.dialogs) >= s.MaxCalls:
		return nil, refusal{sip.StatusBusyHere, "Busy Here", fmt.Errorf("%d calls are up; raise --max-calls", len(s.dialogs))}
	}
	local, err := s.addressTowards(from)
	if err != nil {
		return nil, err
	}
	call, err := newCall(s.answered+1, from, local.Addr(), offer.session)
	if err != nil {
		return nil, err
	}
	d := newDialog(ctx, s, id, req, call, local, offer)
	s.answered, s.dialogs[id] = s.answered+1, d
	s.running.Add(1)
	return d, nil
}

// addressTowards is ours as a caller sees it, if the server listens on them all.
func (s *Server) addressTowards(caller netip.AddrPort) (netip.AddrPort, error) {
	if !s.address.Addr().IsUnspecified() {
		return s.address, nil
	}
	route, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(caller)) // which sends nothing
	if err != nil {
		return s.address, err
	}
	defer route.Close()
	return netip.AddrPortFrom(localAddress(route).Addr(), s.address.Port()), nil
}

// release makes room for another call.
func (s *Server) release(d *dialog) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dialogs[d.id] == d {
		delete(s.dialogs, d.id)
	}
}
