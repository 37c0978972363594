// A SoapySDR module, "driver=sky": a radio of two channels beside a triangular radar, with one target in the sky.
// It works from delays alone, and shares nothing with the simulator. Samples come in bursts, in real time.
//
// Arguments: start_hz, bandwidth_hz (0 for CW), sweep_s, range_km, doppler_hz, feed_through, ppm;
// overflow_at, drop_at and gone_at, in seconds of the stream; and log, a file that is told of each closing.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;

static Sample turned(double turns) { return std::polar(1.0f, float(2 * M_PI * (turns - std::floor(turns)))); }

class Sky : public SoapySDR::Device {
  static constexpr long long BURST = 16384;
  static constexpr double BUFFER_S = 1;

  SoapySDR::Kwargs args;
  double rate = 0, tuned = 0, gain = 20;
  bool automatic = true, active = false;
  size_t channels = 0;
  long long sent = 0;
  Clock::time_point began;
  std::vector<Sample> noise;
  std::minstd_rand random;

  double number(const std::string &name, double usual) const { return args.count(name) ? std::stod(args.at(name)) : usual; }
  double clock() const { return 1 + 1e-6 * number("ppm", 12); }
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - began).count(); }
  bool due(const std::string &name) { return sent > number(name, 1e9) * rate && args.erase(name); }
  void log(const char *what) const {
    if (args.count("log")) std::ofstream(args.at("log"), std::ios::app) << what << "\n";
  }

public:
  Sky(const SoapySDR::Kwargs &given) : args(given), noise(1 << 20) {
    std::normal_distribution<float> normal(0, 1e-3);
    for (auto &sample : noise) sample = {normal(random), normal(random)};
  }
  ~Sky() { log("unmade"); }

  size_t getNumChannels(int direction) const { return direction == SOAPY_SDR_RX ? 2 : 0; }
  bool hasGainMode(int, size_t) const { return true; }
  void setGainMode(int, size_t, bool on) { automatic = on; }
  void setGain(int, size_t, double db) { gain = db; }
  double getGain(int, size_t) const { return gain; }
  void setAntenna(int, size_t, const std::string &name) {
    if (name != "RX") throw std::runtime_error("there is no such socket");
  }
  void setSampleRate(int, size_t, double hz) { rate = std::min(3.2e6, 1e3 * std::round(hz / 1e3)); }
  double getSampleRate(int, size_t) const { return rate; }
  void setFrequency(int, size_t, double hz, const SoapySDR::Kwargs &) { tuned = 1e3 * std::round(hz / 1e3); }
  double getFrequency(int, size_t) const { return tuned; }

  SoapySDR::Stream *setupStream(int, const std::string &format, const std::vector<size_t> &list, const SoapySDR::Kwargs &) {
    if (format != "CF32" || automatic) throw std::runtime_error("it needs CF32 and a fixed gain");
    channels = list.size();
    return reinterpret_cast<SoapySDR::Stream *>(this);
  }
  int activateStream(SoapySDR::Stream *, int, long long, size_t) { return began = Clock::now(), active = true, 0; }
  int deactivateStream(SoapySDR::Stream *, int, long long) { return log("deactivated"), active = false, 0; }
  void closeStream(SoapySDR::Stream *) { log("closed"); }

  int readStream(SoapySDR::Stream *, void *const *buffers, size_t room, int &flags, long long &, long timeoutUs) {
    const double trueRate = rate * clock();
    flags = 0;
    if (!active || due("gone_at")) return SOAPY_SDR_STREAM_ERROR;
    if (due("drop_at")) sent += 0.013 * rate;
    if (due("overflow_at")) return sent += 0.5 * rate, SOAPY_SDR_OVERFLOW;
    if (elapsed() - sent / trueRate > BUFFER_S) return sent = elapsed() * trueRate, SOAPY_SDR_OVERFLOW;
    const long long end = (sent / BURST + 1) * BURST, count = std::min<long long>(room, end - sent);
    const double wait = end / trueRate - elapsed();
    std::this_thread::sleep_for(std::chrono::duration<double>(std::min(wait, 1e-6 * timeoutUs)));
    if (wait > 1e-6 * timeoutUs) return SOAPY_SDR_TIMEOUT;

    const double low = number("start_hz", 49.42e6), band = number("bandwidth_hz", 160e3), sweep = number("sweep_s", 0.220884);
    const double delay = 2e3 * number("range_km", 650) / 299792458, doppler = number("doppler_hz", 110), oscillator = tuned * clock();
    // The turns that the triangle has gained on its lowest frequency.
    auto gained = [&](double t) {
      const double cycles = std::floor(t / sweep / 2), u = t - 2 * sweep * cycles, left = 2 * sweep - u;
      return band * (cycles * sweep + (u < sweep ? u * u / sweep / 2 : sweep - left * left / sweep / 2));
    };
    const float scale = std::pow(10, (gain - 20) / 20), direct = number("feed_through", 0.25);
    const size_t from = random() % (noise.size() - 2 * BURST);
    for (long long n = 0; n < count; n++) {
      const double t = 0.37 + (sent + n) / trueRate, offset = (low - oscillator) * t;
      const Sample leak = direct * turned(offset + gained(t)), echo = 3e-4f * turned(offset + gained(t - delay) + doppler * t);
      for (size_t c = 0; c < channels; c++) {
        // The echo reaches the second antenna a quarter of a turn sooner.
        const Sample x = scale * (leak + (c ? Sample(-echo.imag(), echo.real()) : echo) + noise[from + c * BURST + n]) + 0.003f;
        static_cast<Sample *>(buffers[c])[n] = {std::clamp(x.real(), -1.0f, 1.0f), std::clamp(x.imag(), -1.0f, 1.0f)};
      }
    }
    sent += count;
    return count;
  }
};

static SoapySDR::Registry registration(
  "sky",
  [](const SoapySDR::Kwargs &) { return SoapySDR::KwargsList{{{"label", "A simulated sky"}}}; },
  [](const SoapySDR::Kwargs &args) -> SoapySDR::Device * { return new Sky(args); },
  SOAPY_SDR_ABI_VERSION
);
