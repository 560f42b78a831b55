package osgihost.shim;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Dictionary;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Calls by name alone. Unlike JNI, reflection checks every argument. */
final class Reflection {
    private static final int SPREAD = 100_000;

    /** The caller asked for something that the class does not have. */
    private static final class Mismatch extends Exception {
        private static final long serialVersionUID = 1;

        Mismatch(String message) {
            super(message);
        }
    }

    /** An overload that the arguments fit. */
    private static final class Candidate {
        Executable target;
        Object[] arguments;
        int cost;
    }

    private Reflection() {}

    /** Calls a method of the receiver or, if that is null, a static method of the class. */
    static Object call(Class<?> type, Object receiver, String name, Object[] arguments) throws Throwable {
        Map<List<Class<?>>, Method> overloads = new LinkedHashMap<>();
        Set<String> names = new TreeSet<>();
        for (Method method : publicMethods(type, new ArrayList<>())) {
            if (receiver == null && !Modifier.isStatic(method.getModifiers())) {
                continue;
            }
            if (method.getDeclaringClass() != Object.class) {
                names.add(method.getName());
            }
            if (method.getName().equals(name) && open(method)) {
                // A bridge has lost its generic types, so any other declaration is better.
                overloads.merge(Arrays.asList(method.getParameterTypes()), method, (old, next) -> old.isBridge() ? next : old);
            }
        }
        if (overloads.isEmpty()) {
            String kind = receiver == null ? "static" : "public";
            throw new Mismatch(type.getName() + " has no " + kind + " method `" + name + "`; it has " + names);
        }
        Candidate chosen = choose(type.getName() + "." + name, overloads.values(), arguments);
        try {
            return ((Method) chosen.target).invoke(receiver, chosen.arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    static Object construct(Class<?> type, Object[] arguments) throws Throwable {
        Candidate chosen = choose("new " + type.getName(), Arrays.asList(type.getConstructors()), arguments);
        open(chosen.target);
        try {
            return ((Constructor<?>) chosen.target).newInstance(chosen.arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    /** Fits what a Rust implementation of the method has returned to the method's type. */
    static Object result(Method method, Object value) throws Mismatch {
        if (method.getReturnType() == void.class) {
            return null;
        }
        Conversion conversion = Conversion.of(value, method.getGenericReturnType());
        if (conversion == null) {
            throw new Mismatch("`" + method.getName() + "` must return " + method.getGenericReturnType().getTypeName()
                    + ", but the Rust code returned " + Conversion.describe(value));
        }
        return conversion.value;
    }

    /** Turns a Rust map into a Dictionary. */
    static Object dictionary(Object map) throws Mismatch {
        Conversion conversion = Conversion.of(map, Dictionary.class);
        if (conversion == null) {
            throw new Mismatch("a property cannot be null");
        }
        return conversion.value;
    }

    /** The elements of an array or a Collection; null for anything else. */
    static Object[] elements(Object value) {
        if (!value.getClass().isArray()) {
            return value instanceof Collection ? ((Collection<?>) value).toArray() : null;
        }
        Object[] elements = new Object[Array.getLength(value)];
        Arrays.setAll(elements, i -> Array.get(value, i));
        return elements;
    }

    /** The keys, as text, and values of a Map or a Dictionary in turn; null for anything else. */
    static Object[] entries(Object value) {
        List<Object> entries = new ArrayList<>();
        if (value instanceof Map) {
            ((Map<?, ?>) value).forEach((key, item) -> Collections.addAll(entries, String.valueOf(key), item));
        } else if (value instanceof Dictionary) {
            Dictionary<?, ?> dictionary = (Dictionary<?, ?>) value;
            for (Object key : Collections.list(dictionary.keys())) {
                Collections.addAll(entries, String.valueOf(key), dictionary.get(key));
            }
        } else {
            return null;
        }
        return entries.toArray();
    }

    /** Overridden declarations are included: they may be accessible where the override is not. */
    private static List<Method> publicMethods(Class<?> type, List<Method> found) {
        try {
            Collections.addAll(found, type.getMethods());
        } catch (NoClassDefFoundError e) {
            // A signature names an optional import. The supertypes may still have the method.
        }
        for (Class<?> parent : type.getInterfaces()) {
            publicMethods(parent, found);
        }
        return type.getSuperclass() == null ? found : publicMethods(type.getSuperclass(), found);
    }

    private static boolean open(Executable target) {
        try {
            target.setAccessible(true);
            return true;
        } catch (RuntimeException closedModule) {
            return false;
        }
    }

    private static Candidate choose(String name, Collection<? extends Executable> overloads, Object[] arguments)
            throws Mismatch {
        List<Candidate> fitting = new ArrayList<>();
        for (Executable overload : overloads) {
            fit(overload, arguments, 0, fitting);
            int fixed = overload.getParameterCount() - 1;
            if (overload.isVarArgs() && arguments.length >= fixed) {
                Object[] packed = Arrays.copyOf(arguments, fixed + 1);
                packed[fixed] = Conversion.container(null, Arrays.copyOfRange(arguments, fixed, arguments.length));
                fit(overload, packed, SPREAD, fitting);
            }
        }
        int lowest = fitting.stream().mapToInt(candidate -> candidate.cost).min().orElse(0);
        fitting.removeIf(candidate -> candidate.cost > lowest);
        for (Candidate candidate : fitting) {
            if (fitting.stream().allMatch(other -> isAsSpecific(candidate.target, other.target))) {
                return candidate;
            }
        }
        StringJoiner given = new StringJoiner(", ", "(", ")");
        Arrays.stream(arguments).map(Conversion::describe).forEach(given::add);
        Set<String> offered = new TreeSet<>();
        overloads.forEach(overload -> offered.add(parameters(overload)));
        String fault = fitting.isEmpty() ? " cannot take " : " is ambiguous for ";
        throw new Mismatch("`" + name + "`" + fault + given + "; it takes " + String.join(" or ", offered));
    }

    private static void fit(Executable target, Object[] arguments, int penalty, List<Candidate> fitting) {
        if (target.getParameterCount() != arguments.length) {
            return;
        }
        Candidate candidate = new Candidate();
        candidate.target = target;
        candidate.arguments = new Object[arguments.length];
        candidate.cost = penalty;
        for (int i = 0; i < arguments.length; i++) {
            Conversion conversion = Conversion.of(arguments[i], target.getParameters()[i].getParameterizedType());
            if (conversion == null) {
                return;
            }
            candidate.arguments[i] = conversion.value;
            candidate.cost += conversion.cost;
        }
        fitting.add(candidate);
    }

    private static boolean isAsSpecific(Executable one, Executable other) {
        Class<?>[] own = one.getParameterTypes();
        Class<?>[] others = other.getParameterTypes();
        for (int i = 0; i < Math.min(own.length, others.length); i++) {
            if (!others[i].isAssignableFrom(own[i])) {
                return false;
            }
        }
        return true;
    }

    private static String parameters(Executable target) {
        StringJoiner list = new StringJoiner(", ", "(", ")");
        for (Type type : target.getGenericParameterTypes()) {
            list.add(type.getTypeName());
        }
        return list.toString();
    }
}
