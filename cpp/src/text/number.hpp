// Numbers as files spell them, read without regard to the locale and rounded correctly.
#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <string_view>

namespace pulseox::text {

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
inline constexpr std::array<double, 23> kTens = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Whether `text` is `lower` in any letter case.
inline bool same_letters(std::string_view lower, std::string_view text) {
  if (text.size() != lower.size()) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (lower[i] != (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c)) return false;
  }
  return true;
}

// The digits in [p, end) times ten to the `power`, where plain arithmetic would round twice.
inline double round_exactly(const char* p, const char* end, int power) {
  std::array<char, 96> plain{};
  char* out = plain.data();
  for (; p != end; ++p) {
    if (is_digit(*p)) *out++ = *p;
  }
  *out++ = 'e';
  out = std::to_chars(out, plain.data() + plain.size() - 1, power).ptr;
#ifdef __cpp_lib_to_chars
  double value = kMissing;
  std::from_chars(plain.data(), out, value);
  return value;
#else
  *out = '\0';
  const double value = std::strtod(plain.data(), nullptr);
  return value <= std::numeric_limits<double>::max() ? value : kMissing;
#endif
}

// Reads a number whose decimal mark is `mark`. Returns its end, or `start` if there is none.
inline const char* read_decimal(const char* start, const char* end, char mark, double& value) {
  const char* p = start;
  const bool negative = p != end && *p == '-';
  if (p != end && (negative || *p == '+')) ++p;
  const char* const first = p;
  std::uint64_t whole = 0;
  const auto take_digits = [&] {
    const char* const from = p;
    for (; p != end && is_digit(*p); ++p) whole = 10 * whole + static_cast<unsigned>(*p - '0');
    return p - from;
  };
  auto digits = take_digits();
  decltype(digits) decimals = 0;
  if (p != end && *p == mark) {
    ++p;
    decimals = take_digits();
    digits += decimals;
  }
  if (digits == 0 || digits > 80) return start;
  const char* const last = p;
  int power = -static_cast<int>(decimals);
  if (p != end && (*p == 'e' || *p == 'E')) {
    const char* q = p + 1;
    const bool down = q != end && *q == '-';
    if (q != end && (down || *q == '+')) ++q;
    int exponent = 0;
    for (; q != end && is_digit(*q) && exponent < 1000; p = ++q) {
      exponent = 10 * exponent + (*q - '0');
    }
    power += down ? -exponent : exponent;
  }
  if (digits > 19 || whole > (std::uint64_t{1} << 53) || power < -22 || power > 22) {
    value = round_exactly(first, last, power);
  } else {
    value = static_cast<double>(static_cast<std::int64_t>(whole));
    if (power < 0) value /= kTens[static_cast<std::size_t>(-power)];
    if (power > 0) value *= kTens[static_cast<std::size_t>(power)];
  }
  if (negative) value = -value;
  return p;
}

// Appends up to eight digits at p to `whole`, all at once, and returns how many there were. Eight
// bytes must be readable.
inline unsigned take_eight(const char* p, std::uint64_t& whole) {
  static constexpr std::array<std::uint32_t, 9> kScale = {
      1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
  constexpr std::uint64_t kEach = 0x0101010101010101;
  std::uint64_t word = 0;  // little-endian, like every platform of ours
  std::memcpy(&word, p, sizeof word);
  word ^= '0' * kEach;
  const std::uint64_t others = (word | (word + 0x76 * kEach)) & 0x80 * kEach;
  // The top bit of each byte before the first that is no digit, and then their sum.
  const std::uint64_t leading = (others - 1) & ~others & 0x80 * kEach;
  const auto count = static_cast<unsigned>((leading >> 7) * kEach >> 56);
  if (count == 0) return 0;
  word <<= 64 - 8 * count;
  word = (word * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF;
  word = (word * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF;
  whole = whole * kScale[count] + (word * (std::uint64_t{10000} << 32 | 1) >> 32);
  return count;
}

// The most that read_plain looks at.
inline constexpr std::ptrdiff_t kPlainBytes = 40;

// As read_decimal, for the usual number: up to 15 digits, and perhaps a minus and a mark. What
// follows, an exponent included, is the caller's to check.
inline const char* read_plain(const char* start, char mark, double& value) {
  const bool negative = *start == '-';
  const char* p = start + negative;
  std::uint64_t whole = 0;
  const auto take_digits = [&] {
    unsigned count = take_eight(p, whole);
    if (count == 8) count += take_eight(p + 8, whole);
    p += count;
    return count;
  };
  unsigned digits = take_digits(), decimals = 0;
  if (*p == mark) ++p, digits += decimals = take_digits();
  if (digits == 0 || digits > 15) return start;
  value = static_cast<double>(static_cast<std::int64_t>(whole));
  if (decimals > 0) value /= kTens[decimals];
  if (negative) value = -value;
  return p;
}

// As read_decimal, for up to 8 hexadecimal digits with or without "0x".
inline const char* read_hex(const char* start, const char* end, double& value) {
  const bool prefix = end - start > 2 && start[0] == '0' && (start[1] == 'x' || start[1] == 'X');
  std::uint32_t word = 0;
  const auto result = std::from_chars(start + (prefix ? 2 : 0), end, word, 16);
  if (result.ec != std::errc()) return start;
  value = word;
  return result.ptr;
}

// As read_decimal, for seconds, a point, and milliseconds that lack their zeros: 1.5 is 1.005.
inline const char* read_unpadded(const char* start, const char* end, double& value) {
  std::uint64_t seconds = 0;
  std::uint32_t milliseconds = 0;
  auto result = std::from_chars(start, end, seconds);
  if (result.ec == std::errc() && result.ptr != end && *result.ptr == '.') {
    result = std::from_chars(result.ptr + 1, end, milliseconds);
  }
  if (result.ec != std::errc() || milliseconds > 999) return start;
  value = static_cast<double>(seconds) + milliseconds / 1e3;
  return result.ptr;
}

}  // namespace pulseox::text
