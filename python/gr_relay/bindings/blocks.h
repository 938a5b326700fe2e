#pragma once

#include <gnuradio/sync_block.h>
#include <pybind11/pybind11.h>

/// The Python class of a block that derives from gr::sync_block.
template <typename Block>
using sync_block_class = pybind11::
    class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
