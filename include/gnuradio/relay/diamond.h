#pragma once

#include <gnuradio/relay/kernels/diamond_slot.h>
#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Two terminals and two amplifying relays whose delays differ by whole OFDM blocks.
///
///     send   packet_encoder -> diamond_modulator
///     relay  diamond_sounder -> diamond_amplifier
///     hear   diamond_sounder -> diamond_survey -> cut_and_accumulate ->
///            diamond_echo_remover -> subcarrier_viterbi -> diamond_deframer ->
///            packet_decoder

namespace gr::relay {

/// A terminal's symbols to its burst, `hold` samples late.
class diamond_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_modulator>;
    static sptr make(const kernels::DiamondSlot& slot,
                     int terminal = 0,
                     int hold = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Adds to a window what its trainings show; see kernels::DiamondSounding.
///
/// That is `arrivals` and `energies` [relay][source], `noise` [relay], the powers
/// `profiles` [relay][source][S] and, at a terminal, `taps` [relay][terminal][training]
/// [lag]. A relay has only its own row of each.
class diamond_sounder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_sounder>;
    /// \param relay the one that listens, or -1 for a terminal.
    static sptr make(const kernels::DiamondSlot& slot,
                     int relay = -1,
                     const port_settings& ports = port_settings::pdus());
};

/// A sounded window to a relay's burst, `hold` samples late; see
/// kernels::DiamondAmplifier. It is empty, with `forward` false, if nobody was heard.
class diamond_amplifier : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_amplifier>;
    static sptr make(const kernels::DiamondSlot& slot,
                     int relay = 0,
                     int hold = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Adds to a sounded window the metadata that cut_and_accumulate and subcarrier_viterbi
/// take; see kernels::DiamondSurvey. It is empty if the partner was not heard.
class diamond_survey : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_survey>;
    static sptr make(const kernels::DiamondSlot& slot,
                     int terminal = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Subtracts the echo of the packet `own` from the cuts' spectra, and uses up the
/// sounding. Without `own` the terminal has sent nothing, and the spectra pass.
class diamond_echo_remover : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_echo_remover>;
    static sptr make(const kernels::DiamondSlot& slot,
                     const kernels::PacketFormat& packet,
                     int terminal = 0,
                     bool enabled = true,
                     const port_settings& ports = port_settings::pdus());

    virtual void set_enabled(bool enabled) = 0;
};

/// Takes the symbols out of a soft subcarrier_viterbi's rows. Their `weights` over the
/// `row_noise` become their `sinrs`.
class diamond_deframer : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<diamond_deframer>;
    static sptr make(const kernels::DiamondSlot& slot,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
