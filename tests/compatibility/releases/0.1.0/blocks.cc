// Makes and sets each block as the headers of 0.1.0 allow. It is compiled, never run.

#include <gnuradio/relay/af_relay.h>
#include <gnuradio/relay/air_sink.h>
#include <gnuradio/relay/air_source.h>
#include <gnuradio/relay/burst_streamer.h>
#include <gnuradio/relay/df_relay.h>
#include <gnuradio/relay/fading_channel.h>
#include <gnuradio/relay/frame_decoder.h>
#include <gnuradio/relay/frame_detector.h>
#include <gnuradio/relay/frame_encoder.h>
#include <gnuradio/relay/slot_gate.h>
#include <gnuradio/relay/soft_combiner.h>
#include <gnuradio/relay/usrp_monitors.h>
#include <gnuradio/relay/waveforms.h>

using namespace gr::relay;

void with_every_argument(const kernels::FrameFormat& format,
                         const std::vector<int>& used,
                         const std::shared_ptr<usrp_timeline>& timeline)
{
    af_relay::make(format, "fixed", true, 0.5)->set_gain(1);
    air_sink::make("ipc://air", "source", 1, 1e6, "packet_len", "", 30)->error();
    air_source::make("ipc://air", "relay", 1, 1e6, true, "", 30)->counters();
    burst_streamer::make(1e6, 1, 0.2F, 0.7F, 0, 0, 0.01)->set_amplitude(0.1F);
    df_relay::make(format, 1e6, 2, true, "zf")->counters();
    fading_channel::make({ 0, 1.5 }, { 1, 0.5 }, 1e-5, 7, true)->set_doppler(0);
    frame_detector::make(format, 1e6, 0, -6)->set_threshold_db(0);
    frame_decoder::make(format, 1e6, 2, "zf", true)->counters();
    frame_encoder::make(format, "qpsk", "conv")->set_modulation("bpsk");
    slot_gate::make(1e6, 2);
    usrp_tx_monitor::make(timeline, 1e6, 1, 1, 0)->counters();
    usrp_rx_monitor::make(timeline, 1e6, 1, true, 1.0)->starved();
    fbmc_modulator::make(128, used, 4, "packet_len");
    fbmc_demodulator::make(128, used, 4, "packet_len");
    fbmc_equalizer::make(128, used, 4, { 1 }, 2, 0, 0.1F, "packet_len")->set_taps({ 1 });
    ofdm_modulator::make(128, used, 32, "packet_len");
    ofdm_demodulator::make(128, used, 32, "packet_len");
    scfdma_modulator::make(128, used, 32, true, "packet_len");
    scfdma_demodulator::make(128, used, 32, true, "packet_len");
}

std::vector<gr::block_sptr> with_defaults(const kernels::FrameFormat& format,
                                          const std::vector<int>& used)
{
    const fading_channel::sptr channel = fading_channel::make({ 0 }, { 1 });
    const frame_encoder::sptr encoder = frame_encoder::make(format);
    const frame_detector::sptr detector = frame_detector::make(format, 1e6);
    encoder->set_code("none");
    detector->run_inline(frame_decoder::make(format, 1e6));
    return { channel,
             encoder,
             detector,
             af_relay::make(format),
             air_sink::make("ipc://air", "source"),
             air_source::make("ipc://air", "relay"),
             burst_streamer::make(1e6),
             df_relay::make(format, 1e6),
             slot_gate::make(1e6),
             soft_combiner::make(format),
             fbmc_modulator::make(128, used),
             fbmc_demodulator::make(128, used),
             fbmc_equalizer::make(128, used),
             ofdm_modulator::make(128, used),
             ofdm_demodulator::make(128, used),
             scfdma_modulator::make(128, used),
             scfdma_demodulator::make(128, used) };
}
