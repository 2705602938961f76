//! EverybodyLang programs that press on a limit.
