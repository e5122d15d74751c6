/** What an admin may put into a user's tokens. */
interface BatonClaims {
  plan?: "free" | "team";
}
