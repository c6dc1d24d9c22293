#pragma once

#include <concepts>
#include <memory>
#include <utility>

namespace supple::detail {

/// The base of a class of virtual functions. Only a whole object can be copied, never its interface alone.
class Interface {
 public:
  virtual ~Interface() = default;

 protected:
  Interface() = default;
  Interface(const Interface&) = default;
  Interface(Interface&&) = default;
  Interface& operator=(const Interface&) = default;
  Interface& operator=(Interface&&) = default;
};

/// Owns an object of any class that derives from `Base`, as a value: a copy copies the object, and `const` reaches it.
/// Moving leaves the object at its address.
template <class Base>
class Polymorphic {
 public:
  template <std::derived_from<Base> Derived, class... Arguments>
  [[nodiscard]] static Polymorphic make(Arguments&&... arguments) {
    return Polymorphic(new Derived(std::forward<Arguments>(arguments)...),
                       [](const Base& object) -> Base* { return new Derived(static_cast<const Derived&>(object)); });
  }

  Polymorphic(const Polymorphic& other) : Polymorphic(other.object_ ? other.copy_(*other) : nullptr, other.copy_) {}
  Polymorphic(Polymorphic&&) noexcept = default;
  Polymorphic& operator=(Polymorphic&&) noexcept = default;
  ~Polymorphic() = default;

  Polymorphic& operator=(const Polymorphic& other) {
    if (this != &other) {
      *this = Polymorphic(other);
    }
    return *this;
  }

  [[nodiscard]] Base& operator*() { return *object_; }
  [[nodiscard]] const Base& operator*() const { return *object_; }
  [[nodiscard]] Base* operator->() { return object_.get(); }
  [[nodiscard]] const Base* operator->() const { return object_.get(); }

 private:
  using Copy = Base* (*)(const Base&);

  Polymorphic(Base* object, Copy copy) : object_(object), copy_(copy) {}

  std::unique_ptr<Base> object_;
  Copy copy_;
};

}  // namespace supple::detail
