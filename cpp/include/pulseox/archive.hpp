// Carries a stream's state to or from bytes. A class lists its changing members once, in
// `void state(Archive&)`, and that list serves both ways. Sizes are fixed by the constructor's
// arguments, unless a member is listed as resizable. The bytes suit one build only: this is not a
// storage format.
#pragma once

#include <cstring>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "pulseox/numbers.hpp"

namespace pulseox {

class Archive {
 public:
  Archive() = default;
  explicit Archive(std::string saved) : bytes_(std::move(saved)), loading_(true) {}

  template <class... Members>
  void operator()(Members&... members) {
    (carry(members), ...);
  }

  // A string, vector or deque whose length is part of the state.
  template <class Sequence>
  void resizable(Sequence& member) {
    std::size_t size = member.size();
    carry(size);
    require(!loading_ || size <= bytes_.size() - read_, "the saved state is cut short");
    member.resize(size);
    for (auto& item : member) carry(item);
  }

  const std::string& bytes() const { return bytes_; }

 private:
  template <class T>
  void carry(T& member) {
    static_assert(std::is_trivially_copyable_v<T> && !std::is_pointer_v<T>);
    raw(&member, sizeof(T));
  }

  template <class T>
  void carry(std::vector<T>& member) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (!member.empty()) raw(member.data(), member.size() * sizeof(T));
  }

  void raw(void* data, std::size_t size) {
    if (!loading_) {
      bytes_.append(static_cast<const char*>(data), size);
      return;
    }
    require(size <= bytes_.size() - read_, "the saved state is cut short");
    std::memcpy(data, bytes_.data() + read_, size);
    read_ += size;
  }

  std::string bytes_;
  std::size_t read_ = 0;
  bool loading_ = false;
};

}  // namespace pulseox
